import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { objects as stage } from "../../../consumers/objects.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { objectsAt } from "../../../src/features/objects/operations/objects.ts";
import { objectWeekly } from "../../../src/features/objects/operations/weekly.ts";
import { queryObjects } from "../../../src/features/objects/sql/objects.ts";
import { applySettings } from "../../../src/features/setup/operations/regions.ts";
import { retryRegion } from "../../../src/features/upkeep/operations/retry.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { FLAT_BOX, FLAT_GRID, QA, writeFlatScene } from "../../support/scenes.ts";

// Reflectance is 0.0000275 x - 0.2. The west is 0.05 and 0.40, so NDVI 0.7778; the east is 0.20 and 0.30, so 0.2.
const SUMMER = { red: (x: number) => (x < 3 ? 9091 : 14545), nir: (x: number) => (x < 3 ? 21818 : 18182) };
const WINTER = { red: 14545, nir: 18182 };
const cloudFrom = (first: number) => (_: number, row: number) => (row >= first ? QA.clear | 0b1000 : QA.clear);
const sceneName = (day: string, processed = "20240101") => `LC08_L2SP_199027_${day}_${processed}_02_T1`;

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let regions = 0;

beforeAll(async () => {
  leafwatch = await openLeafwatch();
  return leafwatch.close;
});

async function newRegion(settings = {}, box = FLAT_BOX) {
  const name = `region-${++regions}`;
  const folder = join(leafwatch.scenes, name);
  mkdirSync(folder);
  await leafwatch.add(name, boundaryOfBbox(box.join()), { location: folder }, settings);
  const layer = async () => (await leafwatch.layer(name)) ?? expect.unreachable();
  return {
    name,
    folder,
    layer,
    write: (day: string, scene: Omit<Parameters<typeof writeFlatScene>[1], "name">, processed?: string) =>
      writeFlatScene(folder, { name: sceneName(day, processed), ...scene }),
    async objects() {
      await leafwatch.catchUp();
      return queryObjects(leafwatch.database, (await layer()).id, {}, { withOutlines: true, withPixels: true });
    },
    async set(objects: boolean) {
      const region = await leafwatch.region(name);
      await leafwatch.database.transaction((sql) => applySettings(sql, region, { objects }));
    },
  };
}

/** The transactions that wrote a layer's objects. */
const writers = (layerId: number) =>
  leafwatch.database.rows("select distinct xmin::text from objects where layer_id = $1", [layerId]);

test("each year's greenest clear view is cut into objects, each with its features and weekly NDVI", async () => {
  const region = await newRegion();
  await region.write("20200110", WINTER);
  await region.write("20200701", SUMMER);
  await region.write("20200715", { ...SUMMER, qa: cloudFrom(0) });
  await region.write("20201231", { ...WINTER, qa: cloudFrom(2) });
  await region.write("20210102", WINTER);
  const [west, east, next, ...others] = await region.objects();
  expect(others).toEqual([]);
  expect(west).toMatchObject({ year: 2020, day: "2020-07-01", cut: false, class: null, probability: null });
  expect(west.features).toMatchObject({ area: 24, angle: 90, rectangle: 1, ndvi: 0.7778 });
  expect(west.features.bandDiv43).toBeCloseTo(8, 2);
  expect(west.features).not.toHaveProperty("mean1");
  // Near UTM's central meridian the map is 0.9996 of true size.
  expect(west.areaHa).toBeCloseTo((24 * 0.09) / 0.9996 ** 2, 3);
  expect([east.features.area, east.features.ndvi, next.year, next.features.area]).toEqual([40, 0.2, 2021, 64]);

  const layer = await region.layer();
  const found = await objectsAt(leafwatch.database, layer, 2020, [
    [east.longitude, east.latitude],
    [0, 0],
    [west.longitude, west.latitude],
  ]);
  expect(found.map((row) => row?.number)).toEqual([2, undefined, 1]);
  const weeks = await objectWeekly({ sql: leafwatch.database, run: leafwatch.context.pool.run }, layer, west);
  expect(weeks.map((row) => [row.week, row.ndvi_mean, row.pixels])).toEqual([
    ["2020-W02", 0.2, 24],
    ["2020-W27", 0.7778, 24],
    ["2020-W29", null, 0],
    ["2020-W53", 0.2, 24],
  ]);

  const { command } = leafwatch;
  const { features } = JSON.parse(await command.run("objects", region.name, "--year", "2020", "--format", "geojson"));
  expect(features.map((feature: { id: string }) => feature.id)).toEqual(["2020-0-1", "2020-0-2"]);
  const at = ["objects", region.name, "--at", `${west.longitude},${west.latitude}`];
  expect(await command.csv(...at)).toMatchObject([{ id: "2020-0-1", area: "24" }, { id: "2021-0-1" }]);
  expect(await command.json("objects", region.name, "--id", "2020-0-1", "--weekly")).toEqual(weeks);
});

test("the order of arrival changes nothing, and a granule that changes no choice rewrites nothing", async () => {
  const scenes: [string, Parameters<Awaited<ReturnType<typeof newRegion>>["write"]>[1]][] = [
    ["20200601", { ...SUMMER, qa: cloudFrom(7) }],
    ["20200617", { ...SUMMER, qa: cloudFrom(7) }],
    ["20200801", { ...WINTER, qa: (x, row) => cloudFrom(4)(x, 7 - row) }],
  ];
  const together = await newRegion();
  const backwards = await newRegion();
  for (const [day, scene] of scenes.toReversed()) {
    await backwards.write(day, scene);
    await backwards.objects();
  }
  await Promise.all(scenes.map(([day, scene]) => together.write(day, scene)));
  const objects = await together.objects();
  expect(await backwards.objects()).toEqual(objects);
  // The cloudy last row is filled from August, and looks like the east.
  expect(objects.map(({ day, features }) => [day, features.area])).toEqual([
    ["2020-06-01", 21],
    ["2020-06-01", 43],
  ]);

  const { id } = await together.layer();
  const before = await writers(id);
  await together.write("20201101", { ...WINTER, qa: cloudFrom(1) });
  await together.objects();
  expect(await writers(id)).toEqual(before);
});

test("a later processing that is all cloud takes the year's objects away", async () => {
  const region = await newRegion();
  await region.write("20200701", SUMMER);
  expect(await region.objects()).toHaveLength(2);
  await region.write("20200701", { ...SUMMER, qa: cloudFrom(0) }, "20250101");
  expect(await region.objects()).toEqual([]);
});

test("a band that comes late is added", async () => {
  const region = await newRegion();
  await region.write("20200701", SUMMER);
  await region.objects();
  const blue = wholeBands(8, new Uint16Array(64).fill(10909));
  await writeGeoTiff(
    join(region.folder, `${sceneName("20200701")}_SR_B2.TIF`),
    { grid: FLAT_GRID, type: "uint16" },
    blue,
  );
  expect((await region.objects())[0].features.bandDiv41).toBeCloseTo(4, 2);
});

test("switched on after the files are gone, it uses stored NDVI, and a retry reads them once they are back", async () => {
  const region = await newRegion({ objects: false });
  const paths = await region.write("20200701", SUMMER);
  expect(await region.objects()).toEqual([]);
  rmSync(paths[0]);
  await region.set(true);
  const [west] = await region.objects();
  expect(Object.keys(west.features).sort()).toEqual(["angle", "area", "compactness", "ndvi", "rectangle", "roundness"]);
  expect((await leafwatch.status(region.name)).granules).toMatchObject({ done: 1, failed: 0 });

  await region.write("20200701", SUMMER);
  await retryRegion(leafwatch.database, await leafwatch.region(region.name));
  expect((await region.objects())[0].features.mean4).toBeCloseTo(0.4, 4);
});

test("files that have changed unseen are not mixed with the NDVI that was stored", async () => {
  const region = await newRegion({ objects: false });
  await region.write("20200701", SUMMER);
  await leafwatch.catchUp();
  await region.write("20200701", WINTER);
  await region.set(true);
  const { id } = await region.layer();
  leafwatch.dispatchNow();
  await expect.poll(() => queryObjects(leafwatch.database, id, {}), { timeout: 20_000 }).toHaveLength(2);
  const [{ note }] = await leafwatch.database.rows("select note from segmentations where layer_id = $1", [id]);
  expect(note).toMatch(/have changed/);
  expect(await region.objects()).toMatchObject([{ features: { area: 64, ndvi: 0.2 } }]);
});

test("a source that stays away is waited for twice, and then done without", async () => {
  const region = await newRegion({ objects: false });
  await region.write("20200701", SUMMER);
  await leafwatch.catchUp();
  const { id: layerId, regionId } = await region.layer();
  const { database, pool } = leafwatch.context;
  // Switched on with no job queued, so that only the one below runs.
  await database.rows("update regions set objects = true where id = $1", [regionId]);
  const [{ id }] = await database.rows(
    `insert into jobs (stage, key, rank, holds, region_id, layer_id, payload, weight, not_before)
     values ('by hand', '', 9, false, $1, $2, '{}', 1, 'infinity') returning id`,
    [regionId, layerId],
  );
  const run = async (task, input: never) => ({ ...(await pool.run(task, input)), transientError: "time-out" });
  const job = { id, layerId, revision: 1, payload: { tile: 0, year: 2020 } };
  const stored = [];
  for (const attempts of [0, 1, 2]) {
    await stage.handle({ ...leafwatch.context, pool: { ...pool, run } } as never, [{ ...job, attempts }] as never);
    stored.push(await database.rows("select chosen from segmentations where layer_id = $1", [layerId]));
  }
  expect(stored).toEqual([[], [], [{ chosen: null }]]);
});

test("objects on both sides of a tile's border are marked as cut, and no others", async () => {
  const region = await newRegion({}, [3.5, 47.26, 3.7, 47.27]);
  const grid = simulatedGrid(300, 6);
  await region.write("20200701", { ...WINTER, grid });
  await leafwatch.catchUp();
  const border = 256 - Math.round((grid.left - (await region.layer()).grid.left) / grid.pixelWidth);
  const inField = (x: number) => x >= border - 4 && x < border + 3;
  await region.write("20200717", { grid, red: (x) => (inField(x) ? 9091 : 14545), nir: 18182 });
  const cut = (await region.objects()).filter((object) => object.cut);
  expect(cut.map(({ features }) => features.area)).toEqual([24, 18]);
});
