import fc from "fast-check";
import { expect, test } from "vitest";
import { pixelHectares, shapeHectares } from "../../../src/core/geo/area.ts";
import { toLonLat, traceOutline } from "../../../src/core/geo/outline.ts";
import type { RowRun } from "../../../src/core/geo/rasterize.ts";
import { boxOfShape, containsPoint, signedArea } from "../../../src/core/geo/shape.ts";
import { simplifyShape } from "../../../src/core/geo/simplify.ts";
import { box, degreeGrid, gridOf, utm } from "./lattices.ts";
import { masks } from "./masks.ts";

const drawn = (...rows: string[]) =>
  rows.flatMap((row, y) => [...row].flatMap((mark, x): RowRun[] => (mark === "#" ? [[y, x, 1]] : [])));
const corners = (runs: RowRun[]) => traceOutline(runs).map((polygon) => polygon.map((ring) => ring.length - 1));

test("a rectangle has four corners, and nothing has none", () => {
  expect(corners(drawn("###", "###"))).toEqual([[4]]);
  expect(corners([])).toEqual([]);
});

test("pixels that meet at a corner are separate polygons", () => {
  expect(corners(drawn("#.", ".#"))).toEqual([[4], [4]]);
  expect(corners(drawn(".#", "#."))).toEqual([[4], [4]]);
});

test("a hole that meets the outside at a corner is a ring of its own", () => {
  expect(corners(drawn("##.", "#.#", "###"))).toEqual([[6, 4]]);
});

test("any mask's outline holds just its pixels, whatever the order of the runs, and no ring touches itself", () => {
  const property = fc.property(masks, (runs) => {
    const shape = traceOutline([...runs.toReversed(), ...runs.slice(0, 5)]);
    const all = drawn(...Array(12).fill("#".repeat(12)));
    expect(all.filter(([row, column]) => containsPoint(shape, [column + 0.5, row + 0.5]))).toEqual(runs);
    expect(shape.flat().every((ring) => new Set(ring.map(String)).size === ring.length - 1)).toBe(true);
  });
  fc.assert(property, { seed: 3, numRuns: 40 });
});

test("an outline in degrees is wound as GeoJSON wants, with seven decimals", () => {
  const [[outer, hole]] = toLonLat(gridOf(utm(17), 555_000, -773_000, 30, 3), traceOutline(drawn("###", "#.#", "###")));
  expect([signedArea(outer) > 0, signedArea(hole) < 0]).toEqual([true, true]);
  expect(JSON.stringify(outer)).toMatch(/^(\D+\d+\.\d{1,7})+\]\]$/);
});

test.each([gridOf(utm(60), 816_000, -1_880_000, 1000, 7), degreeGrid(179.97, -17, 0.01, 7)])(
  "an outline is split at the antimeridian, and keeps its area",
  (grid) => {
    const runs = drawn("#######", "#.....#", "#######", "#......", "#######");
    const shape = toLonLat(grid, traceOutline(runs));
    const hectares = runs.reduce((sum, [row, column]) => sum + pixelHectares(grid, column, row), 0);
    expect(shape).toHaveLength(3);
    expect(boxOfShape(shape)).toMatchObject({ 0: -180, 2: 180 });
    expect(shapeHectares(shape) / hectares).toBeCloseTo(1, 3);
  },
);

test("simplifying drops vertices, but no part", () => {
  const circle = Array.from({ length: 5000 }, (_, at): [number, number] => [Math.cos(at / 796), Math.sin(at / 796)]);
  const [[ring], tiny] = simplifyShape([[[...circle, circle[0]]], ...box(2, 0, 2.00001, 0.00001)]);
  expect(ring.length).toBeLessThan(300);
  expect(signedArea(ring)).toBeCloseTo(Math.PI, 2);
  expect(tiny[0]).toHaveLength(5);
});
