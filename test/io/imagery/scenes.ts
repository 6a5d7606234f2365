import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { type Grid, tileWindow } from "../../../src/core/geo/grid.ts";
import { groupFiles } from "../../../src/core/products/names.ts";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { memoryBytes } from "../../../src/io/imagery/byte-source.ts";
import { type GranuleReader, openGranule } from "../../../src/io/imagery/granule-reader.ts";
import { rasterOf } from "../../../src/io/imagery/raster.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { SAMPLE_TYPES } from "../../../src/io/imagery/write/layout.ts";
import { scratchFolder } from "../../support/scratch.ts";

export const fixturePath = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const fixtureBytes = (name: string) => readFileSync(fixturePath(`${name}.tif`));
export const openMemory = (bytes: Uint8Array) => rasterOf(memoryBytes("band.tif", bytes));
export const openFixture = (name: string) => openMemory(fixtureBytes(name));

export function utmGrid(width: number, height = 1, size = 30): Grid {
  const crs = { proj: "+proj=utm +zone=17 +datum=WGS84 +units=m +no_defs", epsg: 32617 };
  return { crs, left: 491985, top: -683685, pixelWidth: size, pixelHeight: size, width, height };
}

export interface Picture {
  /** One band, or several. */
  values: number[] | number[][];
  type?: keyof typeof SAMPLE_TYPES;
  /** One row of 30 m pixels unless given. */
  grid?: Grid;
  noData?: number;
}

/** Writes simulated files, of `uint16` unless they say otherwise, in a new folder. */
export async function writeFiles(files: Record<string, Picture | number[]>) {
  const folder = scratchFolder();
  for (const [name, file] of Object.entries(files)) {
    const { values, type = "uint16", grid, noData }: Picture = Array.isArray(file) ? { values: file } : file;
    const rows = (Array.isArray(values[0]) ? values : [values]) as number[][];
    const bands = rows.map((band) => new SAMPLE_TYPES[type].array(band));
    const layout = { grid: grid ?? utmGrid(bands[0].length), type, noData, bands: bands.length };
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    await writeGeoTiff(join(folder, name), layout, wholeBands(layout.grid.width, ...bands));
  }
  return folder;
}

export function granulesIn(folder: string, products = PRODUCTS) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return groupFiles(
    names.map((name) => ({ href: join(folder, name) })),
    products,
  );
}

export async function open(granule: ReturnType<typeof granulesIn>[number], products = PRODUCTS) {
  const [product] = products.filter(({ id }) => id === granule.product);
  const reader = await openGranule(granule, product);
  onTestFinished(() => reader.close());
  return reader;
}

export const openFolder = (folder: string, products = PRODUCTS) => open(granulesIn(folder, products)[0], products);

/** A whole tile's NDVI, with null for no data. */
export async function ndviOf(reader: GranuleReader, target = reader.grid, tile = 0) {
  const { width, height } = tileWindow(target, tile);
  const pixels = await reader.observe(target, tile, Uint32Array.of(0, width * height));
  return pixels && Array.from(pixels, (value) => (value === NO_DATA ? null : value));
}

export const ndviOfFiles = async (files: Parameters<typeof writeFiles>[0], products = PRODUCTS) =>
  ndviOf(await openFolder(await writeFiles(files), products));

/** Where a tag's entry starts in a little-endian, classic TIFF. Its value is 8 bytes further on. */
export function entryOf(bytes: Buffer, tag: number) {
  let at = bytes.readUInt32LE(4) + 2;
  while (bytes.readUInt16LE(at) !== tag) {
    at += 12;
  }
  return at;
}

/** A copy in which some tags hold one other number. */
export function withTags(original: Buffer, tags: Record<number, number>) {
  const bytes = Buffer.from(original);
  for (const [tag, value] of Object.entries(tags)) {
    const at = entryOf(bytes, Number(tag));
    bytes.writeUInt16LE(4, at + 2);
    bytes.writeUInt32LE(1, at + 4);
    bytes.writeUInt32LE(value, at + 8);
  }
  return bytes;
}
