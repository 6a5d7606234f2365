import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { decode } from "fast-png";
import { fromArrayBuffer } from "geotiff";
import { expect, test } from "vitest";
import { tileWindow } from "../../../src/core/geo/grid.ts";
import { ANOMALY_RAMP, categoryColour, cssColour, NDVI_RAMP, paint } from "../../../src/core/raster/palette.ts";
import { encodeDirectory, encodeHeader, longs, wideLongs } from "../../../src/io/imagery/write/directory.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { SAMPLE_TYPES } from "../../../src/io/imagery/write/layout.ts";
import { encodePng } from "../../../src/io/imagery/write/png.ts";
import { scratchFolder } from "../../support/scratch.ts";

const crs = { proj: "+proj=utm +zone=33 +datum=WGS84", epsg: 32633 };
const grid = { crs, left: 500_000, top: 4_000_000, pixelWidth: 30, pixelHeight: 20, width: 260, height: 258 };
const nothing = () => undefined;
const firstImage = async (bytes) => (await fromArrayBuffer(Uint8Array.from(bytes).buffer)).getImage();

async function written(layout, pixels) {
  const path = join(scratchFolder(), "image.tif");
  await writeGeoTiff(path, layout, pixels);
  return firstImage(readFileSync(path));
}

test.each(Object.keys(SAMPLE_TYPES))("geotiff.js reads back two bands of %s", async (type) => {
  const bands = [2654435761, -40503.37].map((step) => new SAMPLE_TYPES[type].array(260 * 3).map((_, at) => at * step));
  const image = await written({ width: 260, height: 3, type, bands: 2 }, wholeBands(260, ...bands));
  expect([...(await image.readRasters())]).toEqual(bands);
});

test("blocks are asked for tile by tile, and one that is not given is nodata", async () => {
  const asked = [];
  const image = await written({ grid, type: "int16", noData: -5 }, async (window) => {
    asked.push(window);
    return window.width * window.height === 8 ? new Int16Array(8).fill(7) : undefined;
  });
  expect(asked).toEqual([0, 1, 2, 3].map((tile) => tileWindow(grid, tile)));
  expect(image.getGDALNoData()).toBe(-5);
  expect([...(await image.readRasters({ window: [255, 255, 257, 257] }))[0]]).toEqual([-5, -5, -5, 7]);
});

test("pixel-is-point ties the first pixel's centre", async () => {
  const image = await written({ grid, type: "uint8", pixelIsPoint: true }, nothing);
  expect(image.getGeoKeys()).toMatchObject({ GTRasterTypeGeoKey: 2, ProjectedCSTypeGeoKey: 32633 });
  expect(image.getOrigin().slice(0, 2)).toEqual([500_015, 3_999_990]);
});

test("keys kept from a pixel-is-point source do not shift an export by half a pixel", async () => {
  const geoKeys = { directory: [1, 1, 0, 3, 1024, 0, 1, 1, 1025, 0, 1, 2, 3072, 0, 1, 32610], doubles: [], ascii: "" };
  const image = await written({ grid: { ...grid, crs: { ...crs, geoKeys } }, type: "uint8" }, nothing);
  expect(image.getGeoKeys()).toEqual({ GTModelTypeGeoKey: 1, GTRasterTypeGeoKey: 1, ProjectedCSTypeGeoKey: 32610 });
  expect(image.getOrigin().slice(0, 2)).toEqual([500_000, 4_000_000]);
});

test("MODIS's projection is spelled out on its sphere", async () => {
  const sinusoidal = { ...grid, crs: { proj: "+proj=sinu +lon_0=0 +R=6371007.181 +units=m" } };
  const keys = (await written({ grid: sinusoidal, type: "uint8" }, nothing)).getGeoKeys();
  expect(keys).toMatchObject({ ProjCoordTransGeoKey: 24, GeogSemiMinorAxisGeoKey: 6371007.181 });
});

test("a write that fails leaves the old file, and nothing else", async () => {
  const folder = scratchFolder();
  const path = join(folder, "image.tif");
  writeFileSync(path, "old");
  await expect(writeGeoTiff(path, { grid, type: "uint8" }, () => new Uint8Array(3))).rejects.toThrow("3 samples");
  await expect(writeGeoTiff(join(folder, "no/a.tif"), { grid, type: "uint8" }, nothing)).rejects.toThrow(
    /a.tif.*folder/,
  );
  expect([readdirSync(folder), readFileSync(path, "utf8")]).toEqual([["image.tif"], "old"]);
});

test("a BigTIFF directory holds offsets past 4 GB", async () => {
  const fields = [wideLongs(324, [2 ** 32 + 1, 2 ** 33]), longs(256, [512]), longs(257, [256])];
  const image = await firstImage(Buffer.concat([encodeHeader(16, true), encodeDirectory(fields, 16, true)]));
  expect(image.getWidth()).toBe(512);
  expect([...(await image.fileDirectory.loadValue("TileOffsets"))].map(Number)).toEqual([2 ** 32 + 1, 2 ** 33]);
});

test("fast-png reads back any image", () => {
  const sides = fc.integer({ min: 1, max: 9 });
  fc.assert(
    fc.property(sides, sides, fc.uint8Array({ minLength: 324, maxLength: 324 }), (width, height, bytes) => {
      const data = bytes.slice(0, 4 * width * height);
      expect(decode(encodePng(width, height, data), { checkCrc: true })).toMatchObject({ width, height, data });
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("paint blends between stops, holds the ends and leaves no data transparent", () => {
  const ramp = [
    { value: -0.5, colour: [0, 0, 200] },
    { value: 0.5, colour: [100, 0, 0] },
  ];
  const pixels = [0, 0, 200, 255, 50, 0, 100, 255, 100, 0, 0, 255, 0, 0, 0, 0];
  expect([...paint(Int16Array.of(-9000, 0, 9000, -32768), ramp)]).toEqual(pixels);
});

test("the palettes read without hue: NDVI darkens, no anomaly is lightest, and categories differ", () => {
  const lightness = ({ colour: [red, green, blue] }) => 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  const byLightness = (ramp) => ramp.toSorted((one, other) => lightness(other) - lightness(one));
  expect(byLightness(NDVI_RAMP)).toEqual(NDVI_RAMP);
  expect(byLightness(ANOMALY_RAMP)[0].value).toBe(0);
  expect(new Set(Array.from({ length: 36 }, (_, index) => cssColour(categoryColour(index)))).size).toBe(36);
});
