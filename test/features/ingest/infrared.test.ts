import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { TileJson } from "../../../src/features/maps/schemas.ts";
import { RegionSettings } from "../../../src/features/regions/schemas.ts";
import { InfraredQueued } from "../../../src/features/upkeep/schemas.ts";
import { AreaWeekPage } from "../../../src/features/weekly/schemas.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openRaster } from "../../../src/io/imagery/raster.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import { FLAT_BOX, FLAT_GRID, QA, writeFlatScene } from "../../support/scenes.ts";
import { landsatName } from "../../support/stac.ts";
import { BURNT, NDVI, SWIR, writeScene, writeSwir } from "./infrared-scenes.ts";
import { GREEN } from "./remote.ts";

let server: TestServer;
let regions = 0;

beforeAll(async () => {
  server = await openServer();
  return server.close;
});

async function newRegion(settings = {}, box = FLAT_BOX) {
  const name = `region-${++regions}`;
  const folder = join(server.scenes, name);
  mkdirSync(folder);
  await server.add(name, boundaryOfBbox(box.join()), { location: folder }, { objects: false, ...settings });
  const means = async () => {
    await server.catchUp();
    return (await server.weekly(name)).map((row) => [row.ndvi_mean, row.nbr_mean, row.ndmi_mean]);
  };
  const slices = async () =>
    server.database.rows("select slice from observations where layer_id = $1 order by week, tile", [
      (await server.layer(name))?.id,
    ]);
  const read = (query = "") => server.json(InfraredQueued, `regions/${name}/infrared${query}`, { method: "POST" });
  const turn = (infrared: boolean) =>
    server.json(RegionSettings, `regions/${name}/settings`, { method: "PATCH", body: { infrared } });
  return { name, folder, means, slices, read, turn, status: () => server.status(name) };
}

test("weekly rows, a pixel's history and maps have the index that each granule's bands give", async () => {
  const { name, folder, means, status } = await newRegion();
  await writeScene(folder, "2020-06-01", "SR_B7");
  await writeScene(folder, "2020-06-08", "SR_B6");
  await writeScene(folder, "2020-06-15");
  await writeFlatScene(folder, { name: landsatName("2020-06-16"), ...GREEN, qa: QA.cloud });
  expect(await means()).toEqual([
    [NDVI, 0.6, null],
    [NDVI, null, 0.2],
    [NDVI, null, null],
  ]);
  expect((await status()).infrared).toEqual({
    enabled: true,
    granules: { nbr: 1, ndmi: 1, no_short_wave: 1, unread: 0, faulty: 0 },
    faults: [],
  });
  expect(await server.command.csv("weekly", name)).toMatchObject([
    { nbr_mean: "0.6", nbr_pixels: "64", ndmi_mean: "", ndmi_pixels: "0" },
    { nbr_mean: "", ndmi_mean: "0.2", ndmi_pixels: "64" },
    { nbr_mean: "", ndmi_mean: "" },
  ]);
  const { center } = await server.json(TileJson, `regions/${name}/maps/nbr?week=2020-W23`);
  const pixel = await server.json(
    AreaWeekPage,
    `regions/${name}/weekly/point?longitude=${center[0]}&latitude=${center[1]}`,
  );
  expect(pixel.items).toMatchObject([{ nbr_mean: 0.6, nbr_pixels: 1 }, { ndmi_mean: 0.2 }, { nbr_mean: null }]);

  const out = join(folder, "map.tif");
  for (const [layer, value] of [
    ["nbr", 0.6],
    ["ndmi", 0.2],
  ] as const) {
    await server.command.run("export", name, "--layer", layer, "--from", "2020", "--out", out);
    const raster = await openRaster({ href: out });
    const values = await raster.readWindow(0, { column: 0, row: 0, width: raster.width, height: raster.height });
    await raster.close();
    expect([...values].filter((one) => one !== -9999)).toEqual(Array(64).fill(Math.fround(value)));
  }
  const wrongIndex = await server.command.attempt("export", name, "--layer", "nbr", "--week", "2020-W24", "--out", out);
  expect(wrongIndex).toMatchObject({ status: 1, stderr: expect.stringContaining("gives NDMI there: ask for ndmi") });
  expect(await server.refusal(`regions/${name}/maps/nbr?week=2020-W25`)).toMatch(/^404 .* has no NBR from/);
});

test("a band that arrives or changes later is picked up, one that goes stays, and the NDVI is not read again", async () => {
  const { folder, means, slices } = await newRegion();
  await writeScene(folder, "2020-06-01");
  expect(await means()).toEqual([[NDVI, null, null]]);
  const stored = await slices();
  await writeSwir(folder, "2020-06-01", "SR_B6");
  expect(await means()).toEqual([[NDVI, null, 0.2]]);
  await writeSwir(folder, "2020-06-01", "SR_B7");
  expect(await means()).toEqual([[NDVI, 0.6, null]]);
  const path = await writeSwir(folder, "2020-06-01", "SR_B7", BURNT);
  expect(await means()).toEqual([[NDVI, -0.2, null]]);
  rmSync(path);
  expect(await means()).toEqual([[NDVI, -0.2, null]]);
  expect(await slices()).toEqual(stored);
});

test("a ready NDVI gets its infrared when those layers follow it", async () => {
  const { folder, means } = await newRegion();
  const write = (layer: string, value: number) =>
    writeGeoTiff(
      join(folder, `MOD13Q1.A2020161.h18v04.061.2020340000000_250m_16_days_${layer}.tif`),
      { grid: FLAT_GRID, type: "int16" },
      wholeBands(FLAT_GRID.width, new Int16Array(64).fill(value)),
    );
  await write("NDVI", 7000);
  expect(await means()).toEqual([[0.7, null, null]]);
  await write("NIR_reflectance", 4000);
  await write("MIR_reflectance", 1000);
  expect(await means()).toEqual([[0.7, 0.6, null]]);
});

test("a late band reaches every sheet of a granule that is read in parts", async () => {
  const { name, folder, means } = await newRegion({}, [3.4, 47.2, 4.5, 47.3]);
  const grid = simulatedGrid(2300, 4);
  await writeScene(folder, "2020-06-01", undefined, grid);
  await means();
  await writeSwir(folder, "2020-06-01", "SR_B7", SWIR.SR_B7, grid);
  expect(await means()).toEqual([[NDVI, 0.6, null]]);
  expect(await server.weekly(name)).toMatchObject([{ pixels: 9200, nbr_pixels: 9200 }]);
});

test("a damaged band is on record, fails nothing, and is read once it is mended", async () => {
  const { name, folder, means, status } = await newRegion();
  const { swir } = await writeScene(folder, "2020-06-01", "SR_B7");
  const bytes = readFileSync(swir);
  truncateSync(swir, 100);
  expect(await means()).toEqual([[NDVI, null, null]]);
  expect(await status()).toMatchObject({
    granules: { done: 1, failed: 0 },
    infrared: {
      granules: { nbr: 0, faulty: 1 },
      faults: [{ note: expect.stringMatching(/SR_B7.TIF is truncated/) }],
    },
  });
  expect(await server.command.run("status", name)).toMatch(/infrared .* 1 with a bad band\n.*is truncated/);

  writeFileSync(swir, bytes);
  expect(await means()).toEqual([[NDVI, 0.6, null]]);
  expect((await status()).infrared).toMatchObject({ granules: { nbr: 1, faulty: 0 }, faults: [] });

  truncateSync(swir, 100);
  expect(await means()).toEqual([[NDVI, 0.6, null]]);
  expect((await status()).infrared.granules.faulty).toBe(1);
});

test("granules stored without it get their infrared only when asked, even if some files have gone", async () => {
  const { name, folder, means, slices, read, turn, status } = await newRegion({ infrared: false });
  const days = ["2020-06-01", "2020-06-08", "2020-06-15"];
  const [noRed, noSwir, nothing] = await Promise.all(days.map((day) => writeScene(folder, day, "SR_B7")));
  const without = days.map(() => [NDVI, null, null]);
  expect(await means()).toEqual(without);
  const stored = await slices();
  expect(await server.refusal(`regions/${name}/infrared`, { method: "POST" })).toMatch(/set not to read the infrared/);

  await turn(true);
  await writeSwir(folder, days[0], "SR_B7");
  expect(await means()).toEqual(without);
  expect((await status()).infrared.granules).toMatchObject({ unread: 3, nbr: 0 });

  for (const path of [noRed.red, noRed.qa, noSwir.swir, ...Object.values(nothing)]) {
    rmSync(path);
  }
  expect(await read("?to=2020-06-07")).toEqual({ granules: 1 });
  expect(await means()).toEqual([[NDVI, 0.6, null], ...without.slice(1)]);
  const queued = await server.command.attempt("infrared", name);
  expect(queued).toMatchObject({ status: 0, stderr: expect.stringContaining("Queued the infrared of 2 granules") });
  expect(await means()).toEqual([[NDVI, 0.6, null], ...without.slice(1)]);
  expect(await status()).toMatchObject({
    granules: { done: 3, failed: 0, pending: 0 },
    infrared: { granules: { nbr: 1, faulty: 2, unread: 0 } },
  });
  expect(await slices()).toEqual(stored);
});

test("a band that arrives while the infrared is off is read when it is asked for", async () => {
  const { name, folder, means, read } = await newRegion();
  await writeScene(folder, "2020-06-01");
  await means();
  await server.command.run("set", name, "--no-infrared");
  await writeSwir(folder, "2020-06-01", "SR_B7");
  expect(await means()).toEqual([[NDVI, null, null]]);
  await server.command.run("set", name, "--infrared");
  expect(await read()).toEqual({ granules: 1 });
  expect(await means()).toEqual([[NDVI, 0.6, null]]);
  expect(await read()).toEqual({ granules: 0 });
});
