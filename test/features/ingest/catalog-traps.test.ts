/** What catalogs get wrong or leave unsaid, each from a STAC API to the weekly row. */
import { expect, test } from "vitest";
import type { Grid } from "../../../src/core/geo/grid.ts";
import { WGS84 } from "../../../src/core/geo/projection.ts";
import { utmGrid, writeFiles } from "../../io/imagery/scenes.ts";
import { FLAT_GRID } from "../../support/scenes.ts";
import { itemOf, landsatName } from "../../support/stac.ts";
import { filesIn, PALE, publish, sharedPipeline } from "./remote.ts";

const watch = sharedPipeline();

const flat = (value: number, type: "int16" | "uint16" | "uint8" = "uint16") => ({
  values: Array(64).fill(value),
  grid: FLAT_GRID,
  type,
});

test("Sentinel-2's offset is removed once, whether or not the item declares it, and a wrong flag is reported", async () => {
  const { web, api, means, status } = await watch(undefined, "sentinel");
  const declared = { "raster:bands": [{ scale: 0.0001, offset: -0.1 }] };
  for (const [day, red, nir, applied] of [
    ["01", 500, 4000, true],
    ["08", 1500, 5000, undefined],
    ["15", 500, 4000, false],
  ] as const) {
    const id = `S2A_31TEN_202306${day}_0_L2A`;
    const files = await writeFiles({ "B04.tif": flat(red), "B08.tif": flat(nir), "SCL.tif": flat(4, "uint8") });
    const properties = { "s2:processing_baseline": "05.11", "earthsearch:boa_offset_applied": applied };
    const item = itemOf(id, `2023-06-${day}`, web.putFiles(`/${id}`, filesIn(files)), {
      collection: "sentinel",
      properties,
    });
    for (const band of applied === undefined ? [] : ["B04.tif", "B08.tif"]) {
      Object.assign(item.assets[band], declared);
    }
    api.items.push(item);
  }
  expect(await means()).toEqual([
    ["2023-W22", 0.7778, 64],
    ["2023-W23", 0.7778, 64],
  ]);
  expect((await status()).failures).toMatchObject([
    { date: "2023-06-15", cause: expect.stringContaining("suspect offset") },
  ]);
});

const degrees = (left: number, top: number, size: number): Grid => ({
  crs: WGS84,
  left,
  top,
  pixelWidth: 0.01,
  pixelHeight: 0.01,
  width: size,
  height: size,
});

test("a MODIS item with no datetime and no nodata is dated by its name, and padding is not data", async () => {
  const { web, api, means, weekly } = await watch([3.5, 47.25, 3.54, 47.27]);
  const stem = "MOD13Q1.A2022017.h18v04.061.2022034232400_250m_16_days";
  const layer = (values: number[]) => ({ values, grid: degrees(3.5, 47.27, 2), type: "int16" as const });
  const files = await writeFiles({
    [`${stem}_NDVI.tif`]: layer([8000, 8000, -3000, 8000]),
    [`${stem}_pixel_reliability.tif`]: layer([0, 0, -1, 0]),
  });
  const properties = { datetime: null, start_datetime: "2022-01-17T00:00:00Z", end_datetime: "2022-02-01T23:59:59Z" };
  api.items = [itemOf(stem, "", web.putFiles("", filesIn(files)), { properties })];
  expect(await means()).toEqual([["2022-W03", 0.8, 3]]);
  expect(await weekly()).toMatchObject([{ coverage: 3 / 8 }]);
});

test("a 16-day window that every poll returns counts once, in the week of its name", async () => {
  const { web, api, add, means, weekly } = await watch();
  const stem = "MCD43A4.A2022032.h18v04.061.2022041051831";
  const quality = (band: number) => [`${stem}_BRDF_Albedo_Band_Mandatory_Quality_Band${band}.tif`, flat(0, "uint8")];
  const band = (number: number, value: number) => [`${stem}_Nadir_Reflectance_Band${number}.tif`, flat(value, "int16")];
  const files = await writeFiles(Object.fromEntries([band(1, 500), band(2, 4000), quality(1), quality(2)]));
  const properties = { start_datetime: "2022-01-24T00:00:00Z", end_datetime: "2022-02-08T23:59:59Z" };
  api.items = [itemOf(stem, "2022-02-01", web.putFiles("", filesIn(files)), { properties })];
  await add({ from: "2022-01-25", to: "2022-01-25" });
  expect(await means()).toEqual([]);
  await add();
  await means();
  expect(await means()).toEqual([["2022-W05", 0.7778, 64]]);
  expect(await weekly()).toMatchObject([{ granules: 1 }]);
});

test("the file's projection wins over an item that names the other hemisphere, with a warning", async () => {
  const bbox = [-80.51, -7.01, -80.49, -6.99];
  const { web, api, means, status } = await watch(bbox);
  const grid = { ...utmGrid(8, 8), left: 555_105, top: -773_655 };
  api.items = [await publish(web, "2020-06-01", { grid, item: { bbox, properties: { "proj:epsg": 32717 } } })];
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
  expect((await status()).warnings).toMatchObject([{ note: expect.stringMatching(/32617.*32717/) }]);
});

test.each([
  ["is found from Fiji", 179.6, [["2020-W23", 0.7778, 64]]],
  ["is passed over in Australia", 133, []],
])("a scene whose longitudes run below -180 %s", async (_, longitude, rows) => {
  const { web, api, means, status } = await watch([longitude, -17.38, longitude + 0.08, -17.3]);
  const grid = degrees(-180.4, -17.3, 8);
  api.items = [
    await publish(web, "2020-06-01", { grid, item: { bbox: [-180.67, -18.39, -178.55, -16.3] } }),
    // Wrapped round the globe, and far from both.
    await publish(web, "2020-06-17", {
      grid: degrees(-179.5, -17.3, 8),
      item: { bbox: [-179.9, -18.39, 179.9, -16.3] },
    }),
  ];
  expect(await means()).toEqual(rows);
  expect((await status()).granules).toMatchObject({ done: rows.length, outside: 1, failed: 0 });
});

test("an item whose addresses change is read again and counts once, and an unchanged one is left alone", async () => {
  const { web, api, means, weekly } = await watch();
  const processed = (day: string) => landsatName("2017-08-05", day);
  api.items = [await publish(web, "2017-08-05", { name: processed("20170812"), ...PALE })];
  expect(await means()).toEqual([["2017-W31", 0.5, 64]]);
  api.items = [await publish(web, "2017-08-05", { name: processed("20180523") })];
  expect(await means()).toEqual([["2017-W31", 0.7778, 64]]);
  api.items = [await publish(web, "2017-08-05", { name: processed("20180523"), ...PALE, folder: "/moved" })];
  expect(await means()).toEqual([["2017-W31", 0.5, 64]]);
  expect(await weekly()).toMatchObject([{ granules: 1, pooled_mean: 0.5 }]);

  const read = web.traffic.bytes;
  await means();
  expect(web.traffic.bytes).toBe(read);
});

test("an error page served as a band fails that granule by name, and is not taken for cloud", async () => {
  const { web, api, means, status } = await watch();
  api.items = await Promise.all(["2020-06-01", "2020-06-09", "2020-06-17"].map((day) => publish(web, day)));
  const page = web.put(`/files/${landsatName("2020-06-09")}_SR_B4.TIF`, "<!DOCTYPE html><html>Sign in</html>");
  expect(await means()).toEqual([
    ["2020-W23", 0.7778, 64],
    ["2020-W25", 0.7778, 64],
  ]);
  expect((await status()).failures).toMatchObject([{ cause: expect.stringContaining(`${page} is an HTML`) }]);
});

test("a field inside one large pixel has that pixel's NDVI, and add says that it is under one pixel", async () => {
  const box = [3.5002, 47.2688, 3.5015, 47.2697];
  const { web, api, means, leafwatch, region } = await watch(box);
  api.items = [await publish(web, "2020-06-01", { grid: degrees(3.5, 47.27, 2), item: { bbox: box } })];
  const added = await leafwatch.command.attempt("add", region.name, "--source", api.collection(), "--from", "2020");
  expect(added.stderr).toContain("the region is under one pixel");
  expect(await means()).toEqual([["2020-W23", 0.7778, 1]]);
});
