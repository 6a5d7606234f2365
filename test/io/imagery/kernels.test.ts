import { constants, deflateSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cropGrid } from "../../../src/core/geo/grid.ts";
import { ndviOfBands } from "../../../src/core/products/clear.ts";
import { indexCodes, nirCodes } from "../../../src/core/products/infrared-codes.ts";
import { groupFiles } from "../../../src/core/products/names.ts";
import { passingRuns } from "../../../src/core/products/quality.ts";
import { PRODUCTS, productOf } from "../../../src/core/products/table.ts";
import { seededRandom } from "../../../src/core/random.ts";
import { spreadCodes } from "../../../src/core/raster/infrared-codec.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { runsOfMask } from "../../../src/core/raster/runs.ts";
import { encodeTile } from "../../../src/core/raster/tile-codec.ts";
import { tallyPixels } from "../../../src/core/weekly/summary.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import {
  kernelCodes,
  kernelDecode,
  kernelEncode,
  kernelInflate,
  kernelNdvi,
  kernelPassingRuns,
  kernelSpread,
  kernelTally,
} from "../../../src/io/imagery/kernels.ts";
import { withGranule } from "../../../src/io/imagery/with-granule.ts";
import { writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Noise of a skewed alphabet, which makes long codes, mixed with repeats at every distance. */
const content = fc
  .array(fc.tuple(fc.integer({ min: 0, max: 40 }), fc.integer({ min: 1, max: 3000 }), fc.integer()), { maxLength: 30 })
  .map((parts) => {
    const bytes: number[] = [];
    for (const [kind, length, seed] of parts) {
      const distance = kind < 20 ? kind + 1 : 1 + (Math.abs(seed) % 32_768);
      for (let step = 0, state = seed; step < length; step++) {
        state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
        const noise = kind % 2 ? state >>> 24 : Math.clz32(state) * 9;
        bytes.push(kind < 25 && distance <= bytes.length ? bytes[bytes.length - distance] : noise);
      }
    }
    return Buffer.from(bytes);
  });

const stream = fc
  .tuple(content, fc.nat(9), fc.integer({ min: 1, max: 9 }), fc.nat(constants.Z_FIXED))
  .map(([plain, level, memLevel, strategy]) => ({ plain, stored: deflateSync(plain, { level, memLevel, strategy }) }));

test("the kernel inflates whatever zlib deflates, at every level and strategy", () => {
  const property = fc.property(stream, ({ plain, stored }) => {
    expect(kernelInflate(stored, plain.length)).toSatisfy((bytes) => bytes !== undefined && plain.equals(bytes));
    expect(plain.length > 0 && kernelInflate(stored, plain.length - 1)).toBeFalsy();
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["16-bit noise, whose codes fall into step", (at, noise) => (at % 2 ? noise % 3 : noise)],
  ["equally likely bytes, whose codes need not", (_, noise) => noise % 64],
  ["texture that keeps changing, which misplaces the lanes", (at, noise) => noise % (2 + 250 * ((at >> 11) % 2))],
])("the kernel inflates a large block of %s", (_, byteOf) => {
  const random = seededRandom(1);
  const plain = Buffer.from(Array.from({ length: 2 ** 18 }, (_, at) => byteOf(at, Math.floor(256 * random()))));
  for (const strategy of [constants.Z_DEFAULT_STRATEGY, constants.Z_HUFFMAN_ONLY, constants.Z_FIXED]) {
    const inflated = kernelInflate(deflateSync(plain, { strategy, memLevel: 9 }), plain.length);
    expect(inflated && plain.equals(inflated)).toBe(true);
  }
});

test("a damaged or cut stream is refused, or gives what zlib gives", () => {
  const flips = fc.array(fc.tuple(fc.oneof(fc.nat(40), fc.nat()), fc.nat(7)), { minLength: 1, maxLength: 3 });
  const property = fc.property(stream, flips, fc.nat(), ({ plain, stored }, bits, cut) => {
    expect(kernelInflate(stored.subarray(0, cut % stored.length), plain.length)).toBeUndefined();
    const damaged = Buffer.from(stored);
    for (const [at, bit] of bits) {
      damaged[at % damaged.length] ^= 1 << bit;
    }
    const bytes = kernelInflate(damaged, 2 * plain.length);
    expect(bytes === undefined || plain.equals(bytes) || inflateSync(damaged).equals(bytes)).toBe(true);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

test("the checksum holds over a block of the largest bytes, and a block that is too large is left to zlib", () => {
  const plain = Buffer.alloc(2 ** 20, 255);
  expect(plain.equals(kernelInflate(deflateSync(plain), plain.length) ?? Buffer.of())).toBe(true);
  expect(kernelInflate(deflateSync(plain), plain.length + 1)).toBeUndefined();
});

test("the predictor's kernel gives each row's running sum, at any width", () => {
  const property = fc.property(
    fc.uint16Array({ maxLength: 400, size: "max" }),
    fc.integer({ min: 1, max: 40 }),
    (values, width) => {
      const rows = values.slice(0, values.length - (values.length % width));
      const differences = rows.map((value, at) => (at % width === 0 ? value : value - rows[at - 1]));
      expect(kernelInflate(deflateSync(differences), rows.byteLength, 2 * width)).toEqual(new Uint8Array(rows.buffer));
    },
  );
  fc.assert(property, { seed: 3 });
});

test.each([
  [
    "Landsat",
    Uint16Array,
    { scale: 0.0000275, offset: -0.2, fill: 0, noData: Number.NaN },
    [0, 7272, 7273, 43_636, 43_637, 65_535],
  ],
  [
    "MODIS",
    Int16Array,
    { scale: 0.0001, offset: 0, fill: 32_767, noData: 500 },
    [-28_672, -1, 0, 1, 500, 10_000, 10_001, 32_767],
  ],
  ["Sentinel-2", Uint16Array, { scale: 0.0001, offset: -0.1, fill: 0, noData: 0.5 }, [0, 1000, 1001, 11_000, 11_001]],
])(
  "the NDVI and infrared kernels equal the plain loops on %s numbers, at the limits too",
  (_, Numbers, meaning, edges) => {
    const number = fc.oneof(
      fc.constantFrom(...edges),
      fc.integer({ min: 0, max: 45_000 }),
      fc.integer({ min: 7000, max: 11_000 }),
    );
    const property = fc.property(
      fc.array(fc.tuple(number, number, fc.nat(4)), { maxLength: 300, size: "max" }),
      (pixels) => {
        const [red, nir] = [0, 1].map((band) => ({
          ...meaning,
          values: Numbers.from(pixels.map((pixel) => pixel[band])),
        }));
        const runs = runsOfMask(Uint8Array.from(pixels, (pixel) => Math.min(1, pixel[2])));
        expect(kernelNdvi(red, nir, runs)).toEqual(ndviOfBands(red, nir, runs));
        expect(kernelCodes(nir, undefined, runs)).toEqual(nirCodes(nir, runs));
        const { codes, valid } = indexCodes(nir, red, runs);
        expect(kernelCodes(nir, red, runs)).toEqual({ codes, valid });
        const scale = { least: -10_000, step: 80 };
        const tile = () => new Int16Array(pixels.length);
        expect(kernelSpread(codes, scale, runs, tile())).toEqual(spreadCodes(codes, scale, runs, tile()));
      },
    );
    fc.assert(property, { seed: 4 });
  },
);

test.each([0, 100])(
  "blocks whose memory is used again never show through, %i pixels off their lattice",
  async (shift) => {
    // Far more blocks than the cache holds, each with numbers of its own.
    const grid = simulatedGrid(512, 256 * 40);
    const nirAt = (column: number, row: number) => 12_000 + 300 * (2 * (row >> 8) + (column >> 8)) + (column % 7);
    const files = await writeFlatScene(scratchFolder(), {
      name: "LC08_L2SP_199027_20200601_20200608_02_T1",
      grid,
      red: 9091,
      nir: nirAt,
    });
    const [granule] = groupFiles(
      files.map((href) => ({ href })),
      PRODUCTS,
    );
    const target = cropGrid(grid, { column: shift, row: shift, width: 256, height: 256 * 39 });
    const readAll = () =>
      withGranule(granule, productOf({ product: granule.product, definition: null }), async (reader) => {
        for (let tile = 0; tile < 39; tile++) {
          const pixels = await reader.observe(target, tile, Uint32Array.of(0, 65_536));
          for (const at of [0, 255, 40_000, 65_535]) {
            const [red, nir] = [9091, nirAt(shift + (at % 256), shift + 256 * tile + (at >> 8))].map(
              (number) => number * 0.0000275 - 0.2,
            );
            expect(pixels?.[at]).toBe(Math.round((10_000 * (nir - red)) / (nir + red)));
          }
        }
      });
    await Promise.all([readAll(), readAll()]);
    await readAll();
  },
);

test("the kernels store, read, screen and tally a tile as the plain loops do, for every value", () => {
  const gaps = fc.array(fc.tuple(fc.nat(20_000), fc.integer({ min: 1, max: 40 })), { maxLength: 60 });
  const property = fc.property(gaps, gaps, fc.nat(9), (clouds, holes, extra) => {
    const pixels = Int16Array.from({ length: 20_001 + extra }, (_, at) => (at % 20_001) - 10_000);
    const mask = new Uint8Array(pixels.length).fill(1);
    for (const [start, length] of clouds) {
      pixels.fill(NO_DATA, start, start + length);
    }
    for (const [start, length] of holes) {
      mask.fill(0, start, start + length);
    }
    const bytes = encodeTile(pixels);
    expect(kernelEncode(pixels)).toEqual(bytes);
    expect(kernelDecode(bytes, new Int16Array(pixels.length))).toEqual(pixels);
    expect(kernelDecode(bytes.subarray(0, -2), new Int16Array(pixels.length))).toBeUndefined();
    expect(kernelDecode(bytes, new Int16Array(10_000))).toBeUndefined();
    const words = Uint16Array.from(pixels, (value) => (value === NO_DATA ? 65_535 : value >> extra));
    const table = Uint8Array.from({ length: 2 ** 16 }, (_, word) => Number(word % 3 > 0));
    expect(kernelPassingRuns(words, runsOfMask(mask), table)).toEqual(passingRuns(words, runsOfMask(mask), table));
    expect(kernelTally(pixels, runsOfMask(mask))).toEqual(tallyPixels(pixels, runsOfMask(mask)));
  });
  fc.assert(property, { seed: 5, numRuns: 30 });
});
