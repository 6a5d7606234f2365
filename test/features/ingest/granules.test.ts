import { mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { removeRegion } from "../../../src/features/setup/operations/regions.ts";
import { retryRegion } from "../../../src/features/upkeep/operations/retry.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { FLAT_BOX, FLAT_GRID, QA, writeFlatScene } from "../../support/scenes.ts";

// Reflectance is 0.0000275 x - 0.2. These are 0.05 and 0.40, so NDVI is 0.35 / 0.45; and 0.10 and 0.30, so 0.2 / 0.4.
const GREEN = { red: 9091, nir: 21818 };
const PALE = { red: 10909, nir: 18182 };

const sceneName = (day: string, processed = "20240101", place = "199027") =>
  `LC08_L2SP_${place}_${day}_${processed}_02_T1`;

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let regions = 0;

beforeAll(async () => {
  leafwatch = await openLeafwatch();
  return leafwatch.close;
});

/** A region over the flat scenes, with a folder of its own. */
async function newRegion() {
  const name = `region ${++regions}`;
  const folder = join(leafwatch.scenes, name);
  mkdirSync(folder);
  await leafwatch.add(name, boundaryOfBbox(FLAT_BOX.join()), { location: folder });
  const means = async () => {
    await leafwatch.catchUp();
    return (await leafwatch.weekly(name)).map((row) => [row.week, row.ndvi_mean, row.pixels]);
  };
  return { name, folder, means, status: () => leafwatch.status(name) };
}

test("a granule with a band missing waits, and is done once the band comes", async () => {
  const { folder, means, status } = await newRegion();
  const [, nir] = await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  const bytes = readFileSync(nir);
  rmSync(nir);
  expect(await means()).toEqual([]);
  expect(await status()).toMatchObject({
    granules: { waiting: 1, failed: 0 },
    waiting: [{ note: "No file yet for: nir." }],
  });

  writeFileSync(nir, bytes);
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
  expect((await status()).granules).toMatchObject({ done: 1, waiting: 0 });
});

test("a granule whose files change is done again, and replaces what it gave before", async () => {
  const { folder, means } = await newRegion();
  await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
  await writeFlatScene(folder, {
    name: sceneName("20200601"),
    ...PALE,
    qa: (column) => (column < 2 ? QA.clear : QA.cloud),
  });
  expect(await means()).toEqual([["2020-W23", 0.5, 16]]);
  await writeFlatScene(folder, { name: sceneName("20200601"), ...PALE, qa: QA.cloud });
  expect(await means()).toEqual([["2020-W23", null, 0]]);
});

test.each([
  ["first", ["20200608", "20210523"]],
  ["last", ["20210523", "20200608"]],
])("the later processing of an acquisition wins when the earlier arrives %s", async (_, order) => {
  const { name, folder, means, status } = await newRegion();
  for (const processed of order) {
    await writeFlatScene(folder, {
      name: sceneName("20200601", processed),
      ...(processed === "20210523" ? GREEN : PALE),
    });
    await means();
  }
  expect(await leafwatch.weekly(name)).toMatchObject([{ ndvi_mean: 0.7778, pooled_mean: 0.7778, granules: 1 }]);
  expect((await status()).granules).toMatchObject({ done: 1, superseded: 1 });
});

test.each([
  ["first", ["199027", "199028"]],
  ["last", ["199028", "199027"]],
])("fill in one scene does not hide its same-day neighbour, which arrives %s", async (_, order) => {
  const { folder, means } = await newRegion();
  for (const place of order) {
    const fillColumn = place === "199027" ? 7 : 0;
    const qa = (column: number) => (column === fillColumn ? QA.fill : QA.clear);
    await writeFlatScene(folder, { name: sceneName("20200601", "20240101", place), ...GREEN, qa });
    await means();
  }
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
});

test("a bad granule fails alone with its file named, is not taken for cloud, and clears when it is taken away", async () => {
  const { folder, means, status } = await newRegion();
  const [page] = await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  await writeFlatScene(folder, { name: sceneName("20200609"), ...GREEN });
  const [, cut] = await writeFlatScene(folder, { name: sceneName("20200617"), ...GREEN });
  writeFileSync(page, "<html><body>503 Service Unavailable</body></html>");
  truncateSync(cut, readFileSync(cut).length >> 1);

  expect(await means()).toEqual([["2020-W24", 0.7778, 64]]);
  const { granules, failures } = await status();
  expect(granules).toMatchObject({ done: 1, failed: 2, pending: 0 });
  expect(failures[0].cause).toContain(cut);
  expect(failures[1].cause).toContain(page);

  for (const file of readdirSync(folder).filter((name) => !name.includes("20200609"))) {
    rmSync(join(folder, file));
  }
  await means();
  expect((await status()).granules).toMatchObject({ done: 1, failed: 0 });
});

test("history outlives its files, whether they are deleted or spoilt", async () => {
  const { name, folder, means, status } = await newRegion();
  const deleted = await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  const [spoilt] = await writeFlatScene(folder, { name: sceneName("20200609"), ...PALE });
  const before = await means();
  rmSync(deleted[0]);
  writeFileSync(spoilt, "not a TIFF");
  expect(await means()).toEqual(before);
  expect((await status()).granules).toMatchObject({ done: 1, failed: 1, waiting: 0 });

  expect(await retryRegion(leafwatch.database, await leafwatch.region(name))).toMatchObject({ granules: 1 });
  expect(await means()).toEqual(before);
  expect((await status()).granules).toMatchObject({ done: 1, failed: 1, pending: 0 });
});

test("the grid comes from the earliest readable granule over the region, and one elsewhere makes no row", async () => {
  const { name, folder, means, status } = await newRegion();
  const shifted = (metres: number) => ({ ...FLAT_GRID, left: FLAT_GRID.left + metres });
  await writeFlatScene(folder, { name: sceneName("20200501"), ...PALE, grid: shifted(90_007) });
  const [broken] = await writeFlatScene(folder, { name: sceneName("20200517"), ...PALE, grid: shifted(3) });
  writeFileSync(broken, "");
  await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN, grid: shifted(10) });
  await writeFlatScene(folder, { name: sceneName("20200617"), ...GREEN });
  await writeFlatScene(folder, { name: sceneName("20200703"), ...PALE, grid: shifted(90_000) });

  expect(await means()).toEqual([
    ["2020-W23", 0.7778, 64],
    ["2020-W25", 0.7778, 64],
  ]);
  const left = (await leafwatch.layer(name))?.grid.left ?? 0;
  expect((((left - FLAT_GRID.left) % 30) + 30) % 30).toBeCloseTo(10, 6);
  expect((await status()).granules).toMatchObject({ done: 2, outside: 2, failed: 1 });
});

test("a source whose folder has gone says so, and keeps its history", async () => {
  const { folder, means, status } = await newRegion();
  await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  const before = await means();
  rmSync(folder, { recursive: true });
  expect(await means()).toEqual(before);
  expect((await status()).sources).toMatchObject([{ error: expect.stringContaining("does not exist"), stale: true }]);
});

test("removing a region removes its stored tiles, and not the source's files", async () => {
  const { name, folder, means } = await newRegion();
  await writeFlatScene(folder, { name: sceneName("20200601"), ...GREEN });
  await means();
  const stored = join(leafwatch.env.LEAFWATCH_DATA, "tiles", `${(await leafwatch.layer(name))?.storePrefix}`, "ndvi");
  expect(readdirSync(stored)).toHaveLength(1);

  await removeRegion(leafwatch.database, leafwatch.context.store, await leafwatch.region(name));
  expect(readdirSync(stored)).toEqual([]);
  expect(readdirSync(folder)).toHaveLength(3);
  await expect(leafwatch.region(name)).rejects.toThrow(`There is no region named "${name}"`);
});
