import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { offsetOfItem } from "../../../src/core/products/offset.ts";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { granulesIn, ndviOf, ndviOfFiles, open, openFolder, utmGrid, writeFiles } from "./scenes.ts";

const [SENTINEL] = PRODUCTS.filter(({ id }) => id === "sentinel-2");
const ITEM = "S2A_48QWJ_20220601_0_L2A";
const TILE = "T48QWJ_20220601T032521";
const HALF_CLOUDY = [7778, 7778, null, null];

/** Four pixels of 10 m under two of 20 m: vegetation, then cloud. */
function scene([redName, nirName, maskName]: string[], red: number, nir: number) {
  const band = (value: number) => ({ values: Array(4).fill(value), grid: utmGrid(4, 1, 10) });
  return { [redName]: band(red), [nirName]: band(nir), [maskName]: { values: [4, 9], grid: utmGrid(2, 1, 20) } };
}

const earthSearch = ["B04", "B08", "SCL"].map((band) => `${ITEM}/${band}.tif`);
const esa = (root: string) =>
  [
    ["B04", 10],
    ["B08", 10],
    ["SCL", 20],
  ].map(([band, size]) => `${root}/GRANULE/L2A/IMG_DATA/R${size}m/${TILE}_${band}_${size}m.tif`);

async function withItem(red: number, nir: number, applied?: boolean) {
  const folder = await writeFiles(scene(earthSearch, red, nir));
  const properties = { "s2:processing_baseline": "05.11", "earthsearch:boa_offset_applied": applied };
  writeFileSync(join(folder, ITEM, `${ITEM}.json`), JSON.stringify({ properties }));
  return ndviOf(await openFolder(folder));
}

test("an offset that the provider removed is not removed twice", async () => {
  expect(await withItem(500, 4000, true)).toEqual(HALF_CLOUDY);
});

test("an offset that only the baseline tells of is removed", async () => {
  expect(await withItem(1500, 5000)).toEqual(HALF_CLOUDY);
});

test("an offset that makes clear land negative is reported as suspect", async () => {
  await expect(withItem(500, 4000, false)).rejects.toThrow(/B04.tif has a suspect offset/);
});

test("the baseline in the path decides, and the date does not", async () => {
  const root = (baseline: string) => `S2A_MSIL2A_20220601T032521_N${baseline}_R018_T48QWJ_20220601T081234.SAFE`;
  expect(await ndviOfFiles(scene(esa(root("0400")), 1500, 5000))).toEqual(HALF_CLOUDY);
  expect(await ndviOfFiles(scene(esa(root("0301")), 500, 4000))).toEqual(HALF_CLOUDY);
});

test("with no baseline in the path the granule is refused, until ESA's metadata lies with it", async () => {
  const folder = await writeFiles(scene(esa("scene"), 1500, 5000));
  await expect(openFolder(folder)).rejects.toThrow(/B04_10m.tif may or may not have 1000 added.*MTD_MSIL2A.xml/);
  writeFileSync(join(folder, "scene/MTD_MSIL2A.xml"), "<a><PROCESSING_BASELINE>05.00</PROCESSING_BASELINE></a>");
  expect(await ndviOf(await openFolder(folder))).toEqual(HALF_CLOUDY);
});

test("a catalog's scale and offset win, and reflectance of exactly 1 is clear", async () => {
  const [granule] = granulesIn(await writeFiles(scene(earthSearch, 3000, 11000)));
  const offset = offsetOfItem(SENTINEL, { "s2:processing_baseline": "04.00" });
  Object.assign(granule.assets.red, { scale: 0.00005, offset });
  Object.assign(granule.assets.nir, { offset });
  expect(await ndviOf(await open(granule))).toEqual([9048, 9048, null, null]);
});

test.each([
  [true, 0],
  [false, -0.1],
])("an older item that says sentinel:boa_offset_applied is %s has the offset %d", (applied, offset) => {
  const properties = { "sentinel:processing_baseline": "04.00", "sentinel:boa_offset_applied": applied };
  expect(offsetOfItem(SENTINEL, properties)).toBe(offset);
});
