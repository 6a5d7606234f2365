import fc from "fast-check";
import { expect, test } from "vitest";
import { addToStack, emptyStack, meanOfStack } from "../../src/core/raster/composite.ts";
import { NO_DATA } from "../../src/core/raster/ndvi.ts";
import { runsOfMask } from "../../src/core/raster/runs.ts";
import { decodeTile, encodeTile } from "../../src/core/raster/tile-codec.ts";
import { decodeZoneMasks, encodeZoneMasks } from "../../src/core/raster/zone-masks.ts";
import { VarintReader, VarintWriter } from "../../src/core/varint.ts";

const stretch = fc.tuple(
  fc.oneof(fc.constant(NO_DATA), fc.integer({ min: -10_000, max: 9900 })),
  fc.integer({ min: 1, max: 70 }),
);
const pixels = fc
  .array(stretch, { maxLength: 30 })
  .map((stretches) =>
    Int16Array.from(
      stretches.flatMap(([value, length]) =>
        Array.from({ length }, (_, step) => (value === NO_DATA ? value : value + step)),
      ),
    ),
  );

test("a tile reads back as it was written, wherever its bytes lie in memory", () => {
  const property = fc.property(pixels, fc.nat(3), (tile, shift) => {
    const bytes = Uint8Array.from([...new Uint8Array(shift), ...encodeTile(tile)]).subarray(shift);
    expect(decodeTile(bytes, new Int16Array(tile.length).fill(7))).toEqual(tile);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ["all clear", (index: number) => index % 10_000],
  ["a chessboard of cloud", (index: number) => (index % 2 ? -10_000 : NO_DATA)],
  ["the extremes side by side", (index: number) => (index % 2 ? -10_000 : 10_000)],
])("a full tile that is %s reads back", (_, valueAt) => {
  const tile = Int16Array.from({ length: 65_536 }, (_, index) => valueAt(index));
  expect(
    Buffer.from(decodeTile(encodeTile(tile), new Int16Array(65_536)).buffer).equals(Buffer.from(tile.buffer)),
  ).toBe(true);
});

test("a stored tile that is cut short, or too large for its place, is refused", () => {
  const property = fc.property(pixels, fc.nat(), (tile, cut) => {
    const bytes = encodeTile(tile);
    expect(() => decodeTile(bytes.subarray(0, cut % bytes.length), new Int16Array(tile.length))).toThrow(RangeError);
  });
  fc.assert(property, { seed: 2 });
  expect(() => decodeTile(encodeTile(new Int16Array(9)), new Int16Array(8))).toThrow(RangeError);
});

test("varints keep whole numbers far beyond 32 bits", () => {
  const property = fc.property(fc.array(fc.integer({ min: -(2 ** 51), max: 2 ** 51 })), (numbers) => {
    const writer = new VarintWriter();
    for (const number of numbers) {
      writer.signed(number);
    }
    const reader = new VarintReader(writer.finish());
    expect(numbers.map(() => reader.signed())).toEqual(numbers);
    expect(reader.done).toBe(true);
  });
  fc.assert(property, { seed: 3 });
});

test("zone masks read back", () => {
  const property = fc.property(fc.array(fc.uint8Array({ max: 1, maxLength: 80 })), (bitmaps) => {
    const masks = bitmaps.map((bitmap, zone) => ({ zone, runs: runsOfMask(bitmap) }));
    expect(decodeZoneMasks(encodeZoneMasks(masks))).toEqual(masks);
  });
  fc.assert(property, { seed: 4 });
});

test("a composite is each pixel's mean over its clear observations, with halves rounded to even", () => {
  const stack = emptyStack(6);
  addToStack(stack, Int16Array.of(1000, 1, 2, -2, NO_DATA, NO_DATA));
  addToStack(stack, Int16Array.of(3000, 2, 3, -3, 500, NO_DATA));
  expect([...meanOfStack(stack, new Int16Array(6))]).toEqual([2000, 2, 2, -2, 500, NO_DATA]);
});
