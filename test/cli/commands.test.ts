import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { decode } from "fast-png";
import { fromFile } from "geotiff";
import { expect, onTestFinished, test } from "vitest";
import { transformer, WGS84 } from "../../src/core/geo/projection.ts";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { FLAT_BOX, FLAT_GRID, QA, writeFlatScene } from "../support/scenes.ts";
import { scratchFolder } from "../support/scratch.ts";

const sceneName = (day: string) => `LC08_L2SP_199027_${day}_20240101_02_T1`;
const BBOX = `--bbox=${FLAT_BOX}`;

/** NDVI is 0.7778 in the western half, and 0.5 in the eastern. */
const HALVES = {
  red: (column: number) => (column < 4 ? 9091 : 10909),
  nir: (column: number) => (column < 4 ? 21818 : 18182),
};

function zoneFeature(name: string, firstColumn: number) {
  const toLonLat = transformer(FLAT_GRID.crs, WGS84);
  const corners = [
    [0, 0],
    [4, 0],
    [4, 8],
    [0, 8],
    [0, 0],
  ];
  const ring = corners.map(([x, y]) => toLonLat([FLAT_GRID.left + 30 * (firstColumn + x), FLAT_GRID.top - 30 * y]));
  return { type: "Feature", properties: { name }, geometry: { type: "Polygon", coordinates: [ring] } };
}

async function setUp() {
  const folder = scratchFolder();
  const scenes = join(folder, "my scenes");
  mkdirSync(scenes);
  const leafwatch = commandWith({ LEAFWATCH_DATA: join(folder, "data"), DATABASE_URL: await scratchDatabase() });
  return { folder, scenes, leafwatch };
}

test("with nothing but a data folder, a boundary with zones becomes weekly rows and maps", async () => {
  const folder = scratchFolder();
  const leafwatch = commandWith({ LEAFWATCH_DATA: join(folder, "my data") });
  const [boundary, scenes, tiff, png] = ["farm.geojson", "scenes", "ndvi.tif", "ndvi.png"].map((name) =>
    join(folder, name),
  );
  writeFileSync(
    boundary,
    JSON.stringify({ type: "FeatureCollection", features: [zoneFeature("West's", 0), zoneFeature("=East", 4)] }),
  );
  await writeFlatScene(join(scenes, "2020", "june"), {
    name: sceneName("20200601"),
    ...HALVES,
    qa: (_, row) => (row === 0 ? QA.cloud : QA.clear),
  });
  await writeFlatScene(scenes, { name: sceneName("20200617"), ...HALVES, qa: QA.cloud });

  await leafwatch.run("add", "farm", "--boundary", boundary, "--zone-field", "name", "--source", scenes);
  expect((await leafwatch.json("status", "farm")).granules).toMatchObject({ done: 0, pending: 0 });
  await leafwatch.run("run", "--once");

  expect(await leafwatch.csv("weekly", "farm", "--all-zones")).toMatchObject([
    {
      zone: "",
      week: "2020-W23",
      start: "2020-06-01",
      ndvi_mean: "0.6389",
      pixels: "56",
      coverage: "0.875",
      ndvi_std: "0.1389",
    },
    { zone: "", week: "2020-W25", ndvi_mean: "", pixels: "0", flag: "too-little-data" },
    { zone: "West's", ndvi_mean: "0.7778", pixels: "28", ndvi_p50: "0.778" },
    { zone: "West's", pixels: "0" },
    { zone: "'=East", ndvi_mean: "0.5", pixels: "28" },
    { zone: "'=East", pixels: "0" },
  ]);
  expect(await leafwatch.json("weekly", "farm", "--zone", "=East", "--to", "2020-W24")).toMatchObject([
    { ndvi_mean: 0.5 },
  ]);

  await leafwatch.run("export", "farm", "--out", tiff, "--out", png);
  const file = await fromFile(tiff);
  const image = await file.getImage();
  const [values] = await image.readRasters();
  await file.close();
  expect(image.getOrigin().slice(0, 2)).toEqual([FLAT_GRID.left, FLAT_GRID.top]);
  expect([0, 8, 15].map((at) => (values as Float32Array)[at])).toEqual([-9999, Math.fround(0.7778), 0.5]);
  const picture = decode(readFileSync(png));
  expect([picture.width, picture.height, picture.data[3], picture.data[8 * 4 + 3]]).toEqual([8, 8, 0, 255]);

  const cloudy = await leafwatch.attempt("export", "farm", "--week", "2020-W25", "--out", join(folder, "cloud.tif"));
  expect(cloudy).toMatchObject({ status: 1, stderr: expect.stringContaining("no clear pixel") });
  expect(existsSync(join(folder, "cloud.tif"))).toBe(false);

  expect(await leafwatch.json("list")).toMatchObject([{ name: "farm", zones: 2, products: "landsat-c2", granules: 2 }]);
  await leafwatch.run("remove", "farm");
  expect(await leafwatch.json("list")).toEqual([]);
});

test("a source or boundary that cannot work is refused with its cause, and nothing is recorded", async () => {
  const { folder, scenes, leafwatch } = await setUp();
  const refusal = async (...args: string[]) => {
    const { status, stderr } = await leafwatch.attempt("add", "farm", ...args);
    expect(status).toBe(1);
    return stderr;
  };
  expect(await refusal(BBOX, "--source", scenes)).toMatch(/No granule was found in .*my scenes.*\n.*_SR_B\d\.TIF/);
  expect(await refusal(BBOX, "--source", join(folder, "typo"))).toMatch(/typo does not exist/);
  expect(await refusal(BBOX, "--source", "landsta")).toMatch(/nor a preset. The presets are landsat, /);
  const hdf = join(scenes, "MOD13Q1.A2022017.h12v11.061.2022034232400.hdf");
  writeFileSync(hdf, "\x0e\x03\x13\x01");
  expect(await refusal(BBOX, "--source", scenes)).toMatch(/\.hdf is an HDF file.*gdal_translate/);
  rmSync(hdf);

  await writeFlatScene(scenes, { name: sceneName("20200601"), ...HALVES });
  const [west, south, east, north] = FLAT_BOX;
  expect(await refusal(`--bbox=${[south, west, north, east]}`, "--source", scenes)).toMatch(/swapped/);
  expect(await refusal("--bbox=-60,-4,-59,-3", "--source", scenes)).toMatch(/No granule .* covers .* -59\.50.* 47\.27/);
  expect(await refusal(BBOX, "--source", scenes, "--from", "2021")).toMatch(/date from 2020-06-01 to 2020-06-01/);
  expect(await leafwatch.json("list")).toEqual([]);
});

test.each([
  [["weekly"], /missing required argument/],
  [["weekly", "farm", "--from", "2021-02-30"], /date that exists/],
  [["weekly", "farm", "--from", "2022", "--to", "2021"], /is after --to/],
  [["run", "--role", "chef"], /no role "chef"/],
  [["weakly"], /Did you mean weekly/],
])("the wrong usage %j exits 2", async (args, message) => {
  const result = await commandWith({ LEAFWATCH_DATA: scratchFolder() }).attempt(...args);
  expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("a run with a bad granule exits 1, and retry does it again", async () => {
  const { scenes, leafwatch } = await setUp();
  await writeFlatScene(scenes, { name: sceneName("20200601"), ...HALVES });
  const [red] = await writeFlatScene(scenes, { name: sceneName("20200617"), ...HALVES });
  writeFileSync(red, "<html>Forbidden</html>");
  await leafwatch.run("add", "farm", BBOX, "--source", scenes);

  expect(await leafwatch.attempt("run", "--once")).toMatchObject({ status: 1, stderr: expect.stringContaining(red) });
  expect(await leafwatch.run("status")).toMatch(/1 done, 0 pending, 1 failed[\s\S]*_SR_B4\.TIF/);
  expect((await leafwatch.attempt("retry", "farm")).stderr).toMatch(/Queued 1 granule again/);
  expect((await leafwatch.json("status", "farm")).granules).toMatchObject({ pending: 1, failed: 0 });
  expect(await leafwatch.attempt("weekly", "fram")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/The regions are: farm/),
  });
});

test("a running service takes up a region added beside it, polls on its schedule, and stops on SIGTERM", async () => {
  const { scenes, leafwatch } = await setUp();
  const service = leafwatch.start("run", "--port", "0");
  const [url] = await service.says(/http:\S+/);
  expect((await fetch(`${url}/healthz`)).status).toBe(200);

  await writeFlatScene(scenes, { name: sceneName("20200601"), ...HALVES });
  await leafwatch.run("add", "farm", BBOX, "--source", scenes, "--schedule", "* * * * * *");
  await service.says(/Processed 1 new granule/);
  await writeFlatScene(scenes, { name: sceneName("20200617"), ...HALVES });
  await service.says(/(Processed 1 new granule[\s\S]*){2}/);
  expect(await leafwatch.json("weekly", "farm")).toMatchObject([{ week: "2020-W23" }, { week: "2020-W25" }]);

  service.child.kill("SIGTERM");
  expect((await service.ended).status).toBe(0);
});

test("a port in use is named, with the way out", async () => {
  const { leafwatch } = await setUp();
  const holder = createServer();
  await new Promise<void>((resolve) => holder.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void holder.close());
  const { port } = holder.address() as { port: number };
  const result = await leafwatch.attempt("run", "--port", `${port}`);
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(new RegExp(`${port} is in use.*--port`)) });
});
