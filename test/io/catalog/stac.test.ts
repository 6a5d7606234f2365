import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { InputError, TransientError } from "../../../src/core/errors.ts";
import { parseProduct } from "../../../src/core/products/own-product.ts";
import { addDays } from "../../../src/core/week.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { itemOf, landsatItem, servePlanetaryComputer, serveStac } from "../../support/stac.ts";
import { answer, startWeb } from "../../support/web.ts";
import { endings, listed } from "./listing.ts";

const daysFrom = (first: string, count: number) => Array.from({ length: count }, (_, at) => addDays(first, at));

async function apiWith(count: number, paging?: Parameters<typeof serveStac>[1]) {
  const web = await startWeb();
  const api = serveStac(web, paging);
  const days = daysFrom("2020-01-01", count);
  api.items = days.map((day) => landsatItem(web.origin, day));
  return { web, api, days, source: api.collection() };
}

describe("an API", () => {
  test.each(["post", "merge", "get"] as const)(
    "is followed through %s links, within the dates and the region",
    async (paging) => {
      const { web, api, days, source } = await apiWith(300, paging);
      api.items.push(landsatItem(web.origin, "2019-12-31", { bbox: [10, 10, 11, 11] }));
      const granules = await listed({ source, from: "2019-12-31", to: days[249] });
      expect(granules.map(({ day }) => day)).toEqual(days.slice(0, 250));
      expect(api.queries.map(({ skip }) => skip)).toEqual([0, 100, 200]);
      expect(api.queries[2]).toMatchObject({ collections: ["landsat-c2-l2"], bbox: [3.528, 47.264, 3.533, 47.268] });
    },
  );

  test.each(["post", "get"] as const)(
    "with many %s pages is searched in parts at once, and loses no item",
    async (paging) => {
      const { web, api, days, source } = await apiWith(1000, paging);
      for (const item of api.items) {
        item.properties.datetime = String(item.properties.datetime).replace(/T.*/, "T23:59:59.5Z");
      }
      web.routes.unshift(() => sleep(20));
      const granules = await listed({ source, from: days[0], to: days[999] });
      expect([...new Set(granules.map(({ day }) => day))].sort()).toEqual(days);
      expect(web.traffic.mostOpen).toBe(8);
    },
  );

  test("that has no search is read through the collection's items", async () => {
    const { web, source } = await apiWith(120, "get");
    web.routes.unshift(({ url }, response) => url.pathname.endsWith("/search") && answer(response, 404));
    expect(await listed({ source })).toHaveLength(120);
  });

  test("goes on past an empty page, and gives a link's headers to no other host", async () => {
    const [web, other] = [await startWeb(), await startWeb()];
    const page = (features: object[], next?: object) => ({
      type: "FeatureCollection",
      features,
      links: next ? [{ rel: "next", ...next }] : [],
    });
    const source = web.put("/1", page([], { href: "2", headers: { "X-Cursor": "secret" } }));
    web.put("/2", gzipSync(JSON.stringify(page([], { href: `${other.origin}/3`, merge: true }))));
    other.put("/3", page([landsatItem(web.origin, "2020-06-01")]));
    expect(await listed({ source })).toHaveLength(1);
    expect([...web.requests, ...other.requests].map(({ headers }) => headers["x-cursor"])).toEqual([
      undefined,
      "secret",
      undefined,
    ]);
  });

  test("whose pages go round in a circle is refused", async () => {
    const web = await startWeb();
    const source = web.put("/page", { features: [], links: [{ rel: "next", href: "page" }] });
    await expect(listed({ source })).rejects.toThrow("never end");
  });

  test("that only asks to wait is not asked for smaller pages", async () => {
    const { api, source } = await apiWith(1);
    api.fails = () => 429;
    await expect(listed({ source })).rejects.toThrow(TransientError);
    expect(api.queries.map(({ limit }) => limit)).toEqual([100, 100, 100, 100]);
  });

  test.each([
    [{ type: "Catalog", links: [{ rel: "search", href: "search" }] }, /whole STAC API.*\/v1\/collections\/ID/],
    ["<!DOCTYPE html><title>Sign in</title>", /is a web page/],
    ['{"type": "Collection", "links": [{"rel', /not a STAC document/],
    [{ message: "Forbidden" }, /not a STAC document/],
  ])("given as %j is refused with the way out", async (content, message) => {
    const listing = listed({ source: (await startWeb()).put("/v1", content) });
    await expect(listing).rejects.toThrow(InputError);
    await expect(listing).rejects.toThrow(message);
  });

  test("is searched on both sides of a region that crosses the antimeridian", async () => {
    const { web, api, source } = await apiWith(0);
    const boxes = [
      [178, -18, 179.9, -16],
      [-179.9, -18, -178, -16],
      [0, -18, 2, -16],
    ];
    api.items = boxes.map((bbox, at) => landsatItem(web.origin, `2020-06-0${at + 1}`, { bbox }));
    const granules = await listed({ source }, [179.5, -17.5, -179.5, -17]);
    expect(granules.map(({ day }) => day)).toEqual(["2020-06-01", "2020-06-02"]);
    expect(api.queries.every(({ bbox }) => bbox[0] < bbox[2])).toBe(true);
  });
});

describe("an item", () => {
  const hls = (folder: string, sensor: string, bands: string[]) =>
    bands.map((band) => `${folder}/HLS.${sensor}.T31TEN.2021142T105621.v2.0.${band}.tif`);

  test("of either HLS collection is of one product, each with its own near infrared", async () => {
    const web = await startWeb();
    const bands = ["B02", "B03", "B04", "B05", "B08", "B8A", "Fmask"];
    servePlanetaryComputer(web).items = ["L30", "S30"].map((sensor) =>
      itemOf(sensor, "2021-05-22", hls(web.origin, sensor, bands), { collection: `hls2-${sensor.toLowerCase()}` }),
    );
    const granules = await listed({ source: "preset:hls" });
    expect(granules.map((granule) => [granule.product, endings(granule, /\w+(?=\.tif)/)])).toEqual([
      ["hls", { blue: "B02", green: "B03", red: "B04", nir: "B05", fmask: "Fmask" }],
      ["hls", { blue: "B02", green: "B03", red: "B04", nir: "B8A", fmask: "Fmask" }],
    ]);
  });

  test("that lists each file on the web and in S3, as NASA's do, is one granule read from the web", async () => {
    const web = await startWeb();
    const item = itemOf("a", "2021-05-22", hls(web.origin, "L30", ["B04", "B05", "Fmask"]));
    for (const href of hls("s3://protected/HLSL30.020", "L30", ["B04", "B05", "Fmask"])) {
      item.assets[`s3_${href}`] = { href };
    }
    const granules = await listed({ source: web.put("/item.json", item) });
    expect(granules.map(({ assets }) => assets.red.href)).toEqual(hls(web.origin, "L30", ["B04"]));
  });

  test.each([
    [
      "1.0",
      { "raster:bands": [{ scale: 0.0001, offset: -0.1 }], "eo:bands": [{ common_name: "nir08" }] },
      { "proj:epsg": 32631 },
    ],
    [
      "1.1",
      { bands: [{ "raster:scale": 0.0001, "raster:offset": -0.1, "eo:common_name": "nir08" }] },
      { "proj:code": "EPSG:32631" },
    ],
    [
      "1.1, on the asset",
      { "raster:scale": 0.0001, "raster:offset": -0.1, "eo:common_name": "nir08" },
      { "proj:code": "EPSG:32631" },
    ],
  ])("whose files have plain names is read by its keys and fields, in STAC %s", async (_, described, projection) => {
    const web = await startWeb();
    const assets = {
      red: { href: "a/1.tif" },
      second: { href: "a/2.tif", ...described },
      qa_pixel: { href: "a/3.tif" },
    };
    const item = itemOf("scene", "2020-06-01", [], { assets, properties: { platform: "LANDSAT_7", ...projection } });
    const [granule] = await listed({ source: web.put("/items/scene.json", item) });
    expect(granule).toMatchObject({
      product: "landsat-c2",
      day: "2020-06-01",
      acquisition: expect.stringMatching(/^LE07/),
      claimedEpsg: 32631,
    });
    expect(endings(granule)).toEqual({ red: "1.tif", nir: "2.tif", qa_pixel: "3.tif" });
    expect(granule.assets.nir).toMatchObject({ href: `${web.origin}/items/a/2.tif`, scale: 0.0001, offset: -0.1 });
  });

  test("keeps its product's scale where the catalog has copied a wrong one", async () => {
    const web = await startWeb();
    const assets = {
      ndvi: { href: "MOD13Q1.A2022017.h18v04.061_250m_16_days_NDVI.tif", "raster:bands": [{ scale: 10000 }] },
    };
    const [granule] = await listed({ source: web.put("/item", itemOf("a", "2022-01-17", [], { assets })) });
    expect(granule.assets.ndvi.scale).toBeUndefined();
  });

  test("may be of the user's own product", async () => {
    const web = await startWeb();
    const product = parseProduct({ id: "drone", files: "{YYYY}{MM}{DD}.tif", bands: { red: 3, nir: 4 } }, "drone.json");
    const item = itemOf("flight", "2024-06-01", [], { assets: { image: { href: "ortho.tif" } } });
    const [granule] = await listed({ source: web.put("/item", item), product });
    expect([granule.day, endings(granule)]).toEqual(["2024-06-01", { red: "ortho.tif", nir: "ortho.tif" }]);
  });
});

describe("a static catalog", () => {
  const links = (rel: string, hrefs: string[]) => hrefs.map((href) => ({ rel, href }));
  const DOCUMENTS = {
    "catalog.json": { type: "Catalog", links: links("child", ["here/collection.json", "./far.json"]) },
    "far.json": {
      type: "Collection",
      extent: { spatial: { bbox: [[50, 0, 60, 10]] } },
      links: links("item", ["absent.json"]),
    },
    "here/collection.json": {
      type: "Collection",
      links: [...links("item", ["20200601.json", "20210601.json"]), ...links("child", ["../catalog.json"])],
    },
    "here/20200601.json": landsatItem("../pixels", "2020-06-01"),
    "here/20210601.json": landsatItem("../pixels", "2021-06-01"),
  };

  test("is walked on disk, with links relative to each file", async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, "here"));
    for (const [path, document] of Object.entries(DOCUMENTS)) {
      writeFileSync(join(folder, path), `\ufeff${JSON.stringify(document)}`);
    }
    const granules = await listed({ source: join(folder, "catalog.json") });
    expect(granules.map(({ assets }) => assets.red.href)).toEqual(
      granules.map(({ name }) => join(folder, "pixels", `${name}_SR_B4.TIF`)),
    );
    expect(granules).toHaveLength(2);
  });

  test("is walked on the web, where a poll passes over old items, and a dead link is reported", async () => {
    const web = await startWeb();
    const [source] = Object.entries(DOCUMENTS).map(([path, document]) => web.put(`/${path}`, document));
    expect(await listed({ source })).toHaveLength(2);
    expect(web.requests).toHaveLength(5);
    web.files.delete("/here/20200601.json");
    expect(await listed({ source }, undefined, "2021-01-01")).toMatchObject([{ day: "2021-06-01" }]);
    await expect(listed({ source })).rejects.toThrow(/20200601\.json cannot be read.*404/);
  });
});
