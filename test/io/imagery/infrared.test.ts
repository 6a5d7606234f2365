import { existsSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { mean } from "simple-statistics";
import { expect, test } from "vitest";
import { tileWindow } from "../../../src/core/geo/grid.ts";
import { parseProduct } from "../../../src/core/products/own-product.ts";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { decodeInfrared } from "../../../src/core/raster/infrared-codec.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { encodeTile, runsOfTile } from "../../../src/core/raster/tile-codec.ts";
import type { GranuleReader } from "../../../src/io/imagery/granule-reader.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";
import { granulesIn, ndviOf, open, openFolder, type Picture, utmGrid, writeFiles } from "./scenes.ts";

type Files = Parameters<typeof writeFiles>[0];

const plain = (values: Int16Array) => Array.from(values, (value) => (value === NO_DATA ? null : value));

/** A tile as it would be stored and read back. Its NDVI must be that of a reading without the infrared. */
async function infraredAt(reader: GranuleReader, tile: number) {
  const { width, height } = tileWindow(reader.grid, tile);
  const count = width * height;
  const observed = await reader.observeWithInfrared(reader.grid, tile, Uint32Array.of(0, count));
  if (!observed) {
    throw new Error("No pixel is clear.");
  }
  expect(plain(observed.ndvi)).toEqual(await ndviOf(reader, reader.grid, tile));
  const { record, fault } = observed.infrared;
  const empty = { index: undefined, swir: new Int16Array(count), nir: new Int16Array(count) };
  const infrared = record && decodeInfrared(record, runsOfTile(encodeTile(observed.ndvi)), empty);
  return {
    index: infrared?.index,
    swir: infrared && plain(infrared.swir),
    nir: infrared && plain(infrared.nir),
    bytes: record?.length,
    fault: fault?.cause,
  };
}

const infraredIn = async (folder: string, products = PRODUCTS) => infraredAt(await openFolder(folder, products), 0);

const infraredOf = async (files: Files, products = PRODUCTS) => infraredIn(await writeFiles(files), products);

const named = (prefix: string, layers: Files, ending = ".tif"): Files =>
  Object.fromEntries(Object.entries(layers).map(([layer, file]) => [prefix + layer + ending, file]));

const signed = (...values: number[]): Picture => ({ values, type: "int16" });

const ESPA = "LE70460272000029EDC00_";
const MODIS = "A2022001.h12v11.061.2022034232400_";
const STATE_OF_CLEAR_LAND = 8;

// In each, the near infrared is 0.3. With 0.075 at 2.2 µm NBR is 0.6, and with 0.2 at 1.6 µm NDMI is 0.2.
const BUILT_IN: [string, (swir: Files) => Files, swir1: string | undefined, swir2: string, Picture, Picture][] = [
  [
    "Landsat 8 Collection 2",
    (swir) =>
      named("LC08_L2SP_199027_20200601_20200608_02_T1_", { SR_B4: [9091], SR_B5: [18182], QA_PIXEL: [21824], ...swir }),
    "SR_B6",
    "SR_B7",
    { values: [14545] },
    { values: [10000] },
  ],
  [
    "Landsat 5 Collection 2",
    (swir) =>
      named("LT05_L2SP_199027_20000601_20200608_02_T1_", { SR_B3: [9091], SR_B4: [18182], QA_PIXEL: [5440], ...swir }),
    "SR_B5",
    "SR_B7",
    { values: [14545] },
    { values: [10000] },
  ],
  [
    "ESPA's Landsat 7",
    (swir) => named(ESPA, { sr_band3: [500], sr_band4: [3000], cfmask: [0], ...swir }),
    "sr_band5",
    "sr_band7",
    signed(2000),
    signed(750),
  ],
  [
    "ESPA's Landsat 8",
    (swir) => named("LC80460272014029LGN00_", { sr_band4: [500], sr_band5: [3000], cfmask: [0], ...swir }),
    "sr_band6",
    "sr_band7",
    signed(2000),
    signed(750),
  ],
  [
    "HLS L30",
    (swir) => named("HLS.L30.T10TEK.2021142T185921.v2.0.", { B04: [500], B05: [3000], Fmask: [0], ...swir }),
    "B06",
    "B07",
    signed(2000),
    signed(750),
  ],
  [
    "HLS S30",
    (swir) => named("HLS.S30.T10TEK.2021142T185921.v2.0.", { B04: [500], B8A: [3000], Fmask: [0], ...swir }),
    "B11",
    "B12",
    signed(2000),
    signed(750),
  ],
  [
    "Sentinel-2 with 1000 added",
    (swir) => named("N0511/T48QWJ_20220601T032521_", { B04_10m: [1500], B08_10m: [4000], SCL_20m: [4], ...swir }),
    "B11_20m",
    "B12_20m",
    { values: [3000] },
    { values: [1750] },
  ],
  [
    "MCD43A4",
    (swir) => named(`MCD43A4.${MODIS}`, { B01: [500], B02: [3000], B01qa: [0], B02qa: [0], ...swir }),
    "B06",
    "B07",
    signed(2000),
    signed(750),
  ],
  [
    "MOD09A1",
    (swir) =>
      named(`MOD09A1.${MODIS}sur_refl_`, {
        b01: signed(500),
        b02: signed(3000),
        state_500m: [STATE_OF_CLEAR_LAND],
        ...swir,
      }),
    "b06",
    "b07",
    signed(2000),
    signed(750),
  ],
  [
    "MOD13Q1",
    (swir) => named(`MOD13Q1.${MODIS}250m_16_days_`, { NDVI: signed(7143), NIR_reflectance: signed(3000), ...swir }),
    undefined,
    "MIR_reflectance",
    signed(2000),
    signed(750),
  ],
  [
    "MOD13A1 as on AWS",
    (swir) => named(`MOD13A1.${MODIS}`, { NDVI_B01: signed(7143), NIRR_B05: signed(3000), ...swir }),
    undefined,
    "MIRR_B07",
    signed(2000),
    signed(750),
  ],
];

test.each(BUILT_IN)(
  "%s gives NBR, or NDMI with only the 1.6 µm band, or else the near infrared alone",
  async (_name, filesWith, swir1, swir2, first, second) => {
    const shorter = swir1 ? { [swir1]: first } : {};
    const both = filesWith({ ...shorter, [swir2]: second });
    expect(await infraredOf(both)).toEqual({ index: "nbr", swir: [6000], nir: [3000], bytes: 4 });
    expect(await infraredOf(filesWith({}))).toEqual({ index: undefined, swir: [null], nir: [3000], bytes: 3 });
    if (swir1) {
      expect(await infraredOf(filesWith(shorter))).toMatchObject({ index: "ndmi", swir: [2000] });
    }
  },
);

test("a ready NDVI with no other layer has no infrared, and no fault", async () => {
  expect(await infraredOf(named(`MOD13Q1.${MODIS}250m_16_days_`, { NDVI: signed(7143) }))).toEqual({});
});

test("a user's own product may hold all its bands in one file", async () => {
  const description = { id: "stack", files: "{YYYY}{MM}{DD}.tif", bands: { red: 1, nir: 2, swir2: 3 } };
  const bands = [
    [0.05, 0.05],
    [0.3, 0.4],
    [0.075, 0.6],
  ];
  expect(
    await infraredOf({ "20240601.tif": { values: bands, type: "float32" } }, [parseProduct(description, "stack.json")]),
  ).toMatchObject({ index: "nbr", swir: [6000, -2000], nir: [3000, 4000] });
});

test("a band at 20 m serves the four pixels of 10 m that each of its own covers, as far as it reaches", async () => {
  const fine = (value: number) => ({ values: Array(12).fill(value), grid: utmGrid(6, 2, 10) });
  const files = named("N0300/T48QWJ_20210601T032521_", {
    B04_10m: fine(500),
    B08_10m: fine(3000),
    SCL_20m: { values: [4, 4, 4], grid: utmGrid(3, 1, 20) },
    B12_20m: { values: [750, 2000], grid: utmGrid(2, 1, 20) },
  });
  const row = [6000, 6000, 2000, 2000, null, null];
  expect(await infraredOf(files)).toMatchObject({ swir: [...row, ...row], nir: Array(12).fill(3000) });
});

test("fill, a negative or a saturated value takes away that pixel's index, and a cloudy pixel takes no byte", async () => {
  const files = named(ESPA, {
    sr_band3: signed(500, 500, 500, 500, -5, 500, 500),
    sr_band4: Array(7).fill(3000),
    sr_band7: signed(-9999, -20, 20000, 750, 750, 750, 2000),
    cfmask: [0, 0, 0, 4, 0, 0, 0],
  });
  expect(await infraredOf(files)).toEqual({
    index: "nbr",
    swir: [null, null, null, null, null, 6000, 2000],
    nir: [3000, 3000, 3000, null, null, 3000, 3000],
    bytes: 2 + 2 * 5,
  });
});

test("any reflectances read back within half a step: 0.002 of the near infrared, and 0.004 of the index", async () => {
  const count = 128 * 128;
  const [nir, swir] = [1, 2].map((seed) => fc.sample(fc.integer({ min: 1, max: 10_000 }), { numRuns: count, seed }));
  const band = (values: number[]): Picture => ({ values, type: "int16", grid: utmGrid(128, 128) });
  const read = await infraredOf(
    named(ESPA, {
      sr_band3: band(Array(count).fill(500)),
      sr_band4: band(nir),
      sr_band7: band(swir),
      cfmask: band(Array(count).fill(0)),
    }),
  );
  const worst = (stored: (number | null)[] | undefined, exact: number[]) =>
    Math.max(...exact.map((value, at) => Math.abs((stored?.[at] ?? Number.NaN) - value)));
  const nbr = nir.map((value, at) => (10_000 * (value - swir[at])) / (value + swir[at]));
  expect(worst(read.nir, nir)).toBeLessThanOrEqual(20);
  expect(worst(read.swir, nbr)).toBeLessThanOrEqual(40.01);
});

const many = (value: number) => Array(30).fill(value);
const espaWith = (swir: Picture | number[]) =>
  named(ESPA, { sr_band3: many(500), sr_band4: many(3000), cfmask: many(0), sr_band7: swir });

test.each<[string, Picture | number[], RegExp]>([
  ["is blank", many(0), /no reflectance between 0 and 1/],
  ["is scaled otherwise", many(30_000), /no reflectance between 0 and 1/],
  ["lies elsewhere", { values: many(750), grid: { ...utmGrid(30), left: 591985 } }, /lies elsewhere/],
  ["was already scaled", { values: many(0.075), type: "float32" }, /holds fractions/],
  ["is a picture", { values: many(75), type: "uint8" }, /holds uint8 values/],
])("a short-wave band that %s is a fault, and the rest is kept", async (_name, swir, cause) => {
  const read = await infraredOf(espaWith(swir));
  expect(read).toMatchObject({ index: undefined, nir: many(3000), fault: expect.stringMatching(cause) });
  expect(read.fault).toContain("sr_band7.tif");
});

test("a truncated short-wave band is a fault, and the rest is kept", async () => {
  const folder = await writeFiles(espaWith(many(750)));
  truncateSync(join(folder, `${ESPA}sr_band7.tif`), 100);
  expect(await infraredIn(folder)).toMatchObject({ nir: many(3000), fault: expect.stringMatching(/truncated/) });
});

// The pixels, the index's mean and the near infrared's are NumPy's, on bands that GDAL read and resampled.
for (const [folder, name, tiles, index, pixels, swir, nir] of [
  ["sentinel-spruce", "20180806", [0], "nbr", 6400, 0.6714, 0.33913],
  ["landsat-c2", "LC08_L2SP_008059", [0, 1, 2, 3], "nbr", 21_249, 0.6124, 0.37243],
  ["landsat-washington/scenes", "LE70460272002226EDC00", [0], "ndmi", 16_384, 0.20717, 0.33552],
] as const) {
  testOnSharedData(`a real scene of ${folder} has the ${index} and near infrared that GDAL gives`, async () => {
    const own = sharedPath(`data/${folder}/product.json`);
    const products = existsSync(own) ? [parseProduct(JSON.parse(readFileSync(own, "utf8")), own)] : PRODUCTS;
    const [granule] = granulesIn(sharedPath(`data/${folder}`), products).filter((one) => one.name.includes(name));
    const reader = await open(granule, products);
    const read = await Promise.all(tiles.map((tile) => infraredAt(reader, tile)));
    const valuesOf = (band: "swir" | "nir") => read.flatMap((one) => one[band] ?? []).filter((value) => value !== null);
    expect(read).toMatchObject(tiles.map(() => ({ index, fault: undefined })));
    expect(valuesOf("swir")).toHaveLength(pixels);
    expect(mean(valuesOf("swir")) / 10_000).toBeCloseTo(swir, 3);
    expect(mean(valuesOf("nir")) / 10_000).toBeCloseTo(nir, 3);
  });
}
