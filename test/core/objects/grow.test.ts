import fc from "fast-check";
import { expect, test } from "vitest";
import { growRegions } from "../../../src/core/objects/grow.ts";
import { patchesOf } from "../../../src/core/objects/patches.ts";

const imageOf = (width: number, ...bands: number[][]) => ({
  width,
  height: bands[0].length / width,
  bands: bands.map((band) => Float32Array.from(band)),
});

/** Baatz and Schäpe's heterogeneity, straight from its definition. */
function heterogeneity(pixels: number[], width: number, bands: number[][], shape: number, compactness: number) {
  const size = pixels.length;
  const deviation = (values: number[]) => {
    const mean = values.reduce((sum, value) => sum + value) / size;
    return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / size);
  };
  const colour = bands.reduce((sum, band) => sum + size * deviation(pixels.map((pixel) => band[pixel])), 0);
  const outline = pixels.flatMap((pixel) => sidesOf(pixel, width)).filter((side) => !pixels.includes(side)).length;
  const extent = (values: number[]) => Math.max(...values) - Math.min(...values) + 1;
  const box = 2 * (extent(pixels.map((at) => at % width)) + extent(pixels.map((at) => Math.floor(at / width))));
  const form = (compactness * size * outline) / Math.sqrt(size) + ((1 - compactness) * size * outline) / box;
  return (1 - shape) * colour + shape * form;
}

function sidesOf(pixel: number, width: number) {
  return [pixel % width > 0 ? pixel - 1 : -1, (pixel + 1) % width > 0 ? pixel + 1 : -1, pixel - width, pixel + width];
}

test("two flat halves merge exactly when the scale's square passes the cost", () => {
  // Together they have 8 pixels with a deviation of 50, so the cost is 400.
  const image = imageOf(4, [0, 0, 100, 100, 0, 0, 100, 100]);
  const grow = (scale: number) => [...growRegions(image, { scale, shape: 0, compactness: 0, weights: [1] }).labels];
  expect(grow(19.99)).toEqual([1, 1, 2, 2, 1, 1, 2, 2]);
  expect(grow(20.01)).toEqual(new Array(8).fill(1));
});

test("objects are connected, leave out only missing pixels, and have no neighbour that they should have joined", () => {
  const value = fc.oneof({ weight: 12, arbitrary: fc.nat(30) }, fc.constant(Number.NaN));
  const share = fc.constantFrom(0, 0.3, 0.9);
  const pixels = fc.array(fc.tuple(value, fc.nat(30)), { minLength: 60, maxLength: 60 });
  const widths = fc.constantFrom(1, 5, 6, 10, 60);
  const scales = fc.integer({ min: 1, max: 16 });
  const property = fc.property(pixels, widths, scales, share, share, (pairs, width, scale, shape, compactness) => {
    const bands = [0, 1].map((band) => pairs.map((pair) => pair[band]));
    const { labels, count } = growRegions(imageOf(width, ...bands), { scale, shape, compactness, weights: [1, 1] });
    expect([...labels].map((label) => label === 0)).toEqual(bands[0].map(Number.isNaN));
    expect(patchesOf(Uint8Array.from(labels), width, 1)).toMatchObject({ labels, count });
    const of = (...wanted: number[]) => {
      const members = [...labels.keys()].filter((pixel) => wanted.includes(labels[pixel]));
      return heterogeneity(members, width, bands, shape, compactness);
    };
    const costs = [...labels].flatMap((label, pixel) =>
      sidesOf(pixel, width)
        .map((side) => labels[side])
        .filter((other) => label > 0 && other > label)
        .map((other) => of(label, other) - of(label) - of(other)),
    );
    expect(Math.min(...costs)).toBeGreaterThan(scale ** 2 - 0.01);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("a small patch goes to its neighbours, and one that has none stays", () => {
  const classes = Uint8Array.from([...[1, 1, 1, 0, 3], ...[1, 2, 1, 0, 0], ...[1, 1, 1, 2, 2], ...[0, 0, 0, 2, 2]]);
  expect(patchesOf(classes, 5, 3)).toEqual({
    labels: Int32Array.from([...[1, 1, 1, 0, 2], ...[1, 1, 1, 0, 0], ...[1, 1, 1, 3, 3], ...[0, 0, 0, 3, 3]]),
    count: 3,
    classes: [1, 3, 2],
  });
});
