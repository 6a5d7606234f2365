import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { BLOCK_SIZE } from "../../../src/core/objects/blocks.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { type SegmentSettings, segmentImage } from "../../../src/features/objects/operations/segment/image.ts";
import { type BlockInput, segmentBlock } from "../../../src/features/objects/tasks/segment-block.ts";
import { openBandStack } from "../../../src/io/imagery/band-stack.ts";
import { readPicture } from "../../../src/io/imagery/picture.ts";
import { openRaster } from "../../../src/io/imagery/raster.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { encodePng } from "../../../src/io/imagery/write/png.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";

const GROWING: SegmentSettings = { method: "multiresolution", shape: 0, compactness: 0.5, scale: 8 };

const drawn = (width: number, height: number, value: (x: number, y: number) => number) =>
  Float32Array.from({ length: width * height }, (_, at) => value(at % width, Math.floor(at / width)));

async function writeTiff(folder: string, name: string, width: number, ...bands: Float32Array[]) {
  const grid = simulatedGrid(width, bands[0].length / width);
  const path = join(folder, name);
  await writeGeoTiff(path, { grid, type: "float32", bands: bands.length, noData: -9999 }, wholeBands(width, ...bands));
  return path;
}

const rowsIn = (folder: string) =>
  parse<Record<string, string>>(readFileSync(join(folder, "features.csv")), { columns: true });

async function segment(path: string, settings: SegmentSettings) {
  const folder = scratchFolder();
  const stack = await openBandStack([path]);
  const pool = { capacity: 2, run: (async (_task, input: BlockInput) => segmentBlock(input)) as never };
  await segmentImage({ paths: [path], stack, settings, folder, pool, onProgress() {} }).finally(stack.close);
  const raster = await openRaster({ href: join(folder, "labels.tif") });
  return { rows: rowsIn(folder), labels: await raster.readWindow(0, stack.whole).finally(raster.close) };
}

test("squares that straddle the borders and the corner of blocks come out whole, and fill makes no object", async () => {
  const size = BLOCK_SIZE + 132;
  const squareOf = (x: number, y: number) =>
    x < 700 || y < 700 ? -1 : Math.floor((x - 700) / 50) + 4 * Math.floor((y - 700) / 50);
  const band = drawn(size, size, (x, y) => (squareOf(x, y) < 0 ? -9999 : squareOf(x, y) + 1));
  const { rows, labels } = await segment(await writeTiff(scratchFolder(), "a.tif", size, band), GROWING);
  expect(rows.map((row) => [row.area, row.rectangle, row.cut])).toEqual(new Array(16).fill(["2500", "1", "false"]));
  const meanOf = (label: number) => (label === 0 ? -9999 : Number(rows[label - 1].mean1));
  expect(labels.every((label, pixel) => meanOf(label) === band[pixel])).toBe(true);
});

test.each([
  [1700, 2],
  [2, 1700],
])("an object of %i x %i outgrows the margin, and every part of it is marked", async (width, height) => {
  const band = drawn(width, height, (x, y) => (x + y < 10 ? 0 : 100));
  const { rows } = await segment(await writeTiff(scratchFolder(), "a.tif", width, band), GROWING);
  expect(rows.map((row) => row.cut)).toEqual(["false", "true", "true", "true"]);
  expect(rows.reduce((sum, row) => sum + Number(row.area), 0)).toBe(3400);
});

test("the range of values does not change the objects", async () => {
  const folder = scratchFolder();
  const band = drawn(60, 60, (x, y) => ((x >> 4) * 37 + (y >> 3) * 91 + ((x * y) % 5)) % 200);
  const small = await segment(
    await writeTiff(
      folder,
      "a.tif",
      60,
      band.map((value) => value / 4096),
    ),
    GROWING,
  );
  const large = await segment(
    await writeTiff(
      folder,
      "b.tif",
      60,
      band.map((value) => value * 64),
    ),
    GROWING,
  );
  expect(small.rows.length).toBeGreaterThan(10);
  expect(large.labels).toEqual(small.labels);
});

test("a fourth band of only 0 and 255 is a mask, and one dark band of bytes is not fill", async () => {
  const path = join(scratchFolder(), "a.tif");
  const bands = [
    [0, 0, 9],
    [0, 5, 9],
    [0, 5, 9],
    [255, 255, 0],
  ].map((band) => Uint8Array.from(band));
  await writeGeoTiff(path, { width: 3, height: 1, type: "uint8", bands: 4, noData: 0 }, wholeBands(3, ...bands));
  const stack = await openBandStack([path]);
  const image = (await stack.read(stack.whole).finally(stack.close))(stack.whole);
  expect(stack.names).toEqual(["red", "green", "blue"]);
  expect([...image.bands[0]]).toEqual([Number.NaN, 0, Number.NaN]);
});

test("the command finds a picture's three colours, and repaints it as it was", async () => {
  const folder = scratchFolder();
  const colours = [
    [200, 30, 30, 255],
    [20, 160, 40, 255],
    [10, 20, 220, 255],
    [200, 30, 30, 255],
  ];
  const rgba = Uint8Array.from({ length: 4 * 40 * 10 }, (_, at) => colours[Math.floor((at % 160) / 40)][at % 4]);
  const path = join(folder, "flag.png");
  writeFileSync(path, encodePng(40, 10, rgba));
  const out = join(folder, "out");
  await commandWith({ LEAFWATCH_DATA: join(folder, "data") }).run("segment", path, "--method", "kmeans", "--out", out);
  expect(readdirSync(folder).sort()).toEqual(["flag.png", "out"]);
  expect(await readPicture(join(out, "repainted.png"))).toEqual(await readPicture(path));
  expect(readFileSync(join(out, "elbow.svg"), "utf8")).toContain("elbow: k = 3");
  const rows = rowsIn(out);
  expect(rows.map((row) => row.mean3)).toEqual(["200", "20", "10", "200"]);
  expect(rows[0].cluster).toBe(rows[3].cluster);
  const { features } = JSON.parse(readFileSync(join(out, "objects.geojson"), "utf8"));
  expect(new Set(features[1].geometry.coordinates[0].map(String))).toEqual(new Set(["10,0", "20,0", "20,10", "10,10"]));
});

test("a weight on position parts pixels of one colour", async () => {
  const path = await writeTiff(
    scratchFolder(),
    "a.tif",
    40,
    drawn(40, 4, () => 7),
  );
  const cluster = (position: number) => segment(path, { method: "kmeans", k: 2, position, seed: 1, minSize: 1 });
  expect((await cluster(0)).rows).toHaveLength(1);
  expect((await cluster(1)).rows.map((row) => Math.round(Number(row.area) / 40))).toEqual([2, 2]);
});

test("files that are not bands of one image, wrong names and an empty image are refused", async () => {
  const folder = scratchFolder();
  const empty = await writeTiff(
    folder,
    "a.tif",
    2,
    drawn(2, 2, () => -9999),
  );
  const wider = await writeTiff(
    folder,
    "b.tif",
    3,
    drawn(3, 2, () => 1),
  );
  await expect(openBandStack([empty, wider])).rejects.toThrow(/b\.tif \(3 x 2\) does not lie on the same pixels/);
  await expect(openBandStack([wider], { bands: ["red", "nir"] })).rejects.toThrow(/--bands/);
  await expect(segment(empty, GROWING)).rejects.toThrow(/a\.tif has no pixel with data/);
});
