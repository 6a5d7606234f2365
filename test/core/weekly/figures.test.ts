import fc from "fast-check";
import { expect, test } from "vitest";
import { addToStack, emptyStack, meanOfStack } from "../../../src/core/raster/composite.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { weekFigures } from "../../../src/core/weekly/figures.ts";
import { decodeSummaries, summarizeTileWeek, type TileWeek } from "../../../src/core/weekly/summary.ts";

function figuresOf(tiles: TileWeek[]) {
  const summaries = tiles.flatMap((tile) => [
    ...decodeSummaries(summarizeTileWeek(tile, [{ zone: 0, runs: Uint32Array.of(0, tile.composite.length) }])),
  ]);
  return weekFigures(
    summaries,
    tiles.reduce((sum, tile) => sum + tile.composite.length, 0),
  );
}

test("the mean, deviation and percentiles are NumPy's", () => {
  const tiles = [Int16Array.of(1000, 2000, NO_DATA, 2500), Int16Array.of(4000, 8000, -500, 3330)];
  expect(figuresOf(tiles.map((composite) => ({ composite })))).toMatchObject({
    pixels: 7,
    coverage: 0.875,
    ndviMean: 0.2904,
    pooledMean: 0.2904,
    ndviStd: 0.2494,
    ndviP10: 0.04,
    ndviP50: 0.25,
    ndviP90: 0.56,
    anomaly: null,
  });
});

test("a pixel seen twice counts once in the mean, and twice in the pooled mean", () => {
  const stack = emptyStack(2);
  addToStack(stack, Int16Array.of(8000, 2000));
  addToStack(stack, Int16Array.of(6000, NO_DATA));
  const figures = figuresOf([{ composite: meanOfStack(stack, new Int16Array(2)), stack }]);
  expect(figures).toMatchObject({ pixels: 2, ndviMean: 0.45, pooledMean: 0.5333 });
});

test("the anomaly does not move when cloud hides the greener half", () => {
  const baseline = { expected: Int16Array.of(8000, 8000, 3000, 3000), spread: new Int16Array(4).fill(300) };
  const whole = figuresOf([{ composite: Int16Array.of(7000, 7000, 2000, 2000), baseline }]);
  const half = figuresOf([{ composite: Int16Array.of(NO_DATA, NO_DATA, 2000, 2000), baseline }]);
  expect(whole).toMatchObject({ ndviMean: 0.45, anomaly: -0.1, belowNormal: 1, aboveNormal: 0, compared: 1 });
  expect(half).toMatchObject({ ndviMean: 0.2, anomaly: -0.1, belowNormal: 1, compared: 0.5 });
});

test("a week with nothing clear has no pixels and empty figures", () => {
  const figures = figuresOf([{ composite: Int16Array.of(NO_DATA, NO_DATA) }]);
  expect(figures).toMatchObject({
    pixels: 0,
    coverage: 0,
    ndviMean: null,
    ndviStd: null,
    ndviP50: null,
    anomaly: null,
  });
});

test("how pixels are cut into tiles changes no figure, and the median is that of the sorted values", () => {
  const values = fc.array(fc.integer({ min: -10_000, max: 10_000 }), { minLength: 1, maxLength: 200 });
  const property = fc.property(values, fc.nat(), (all, cut) => {
    const parts = [all.slice(cut % all.length), all.slice(0, cut % all.length)];
    const whole = figuresOf([{ composite: Int16Array.from(all) }]);
    expect(figuresOf(parts.map((part) => ({ composite: Int16Array.from(part) })))).toEqual(whole);
    const sorted = Int16Array.from(all).sort();
    const median = (sorted[(all.length - 1) >> 1] + sorted[all.length >> 1]) / 20_000;
    expect(Math.abs(Number(whole.ndviP50) - median)).toBeLessThanOrEqual(0.001 + 1e-9);
  });
  fc.assert(property, { seed: 1 });
});
