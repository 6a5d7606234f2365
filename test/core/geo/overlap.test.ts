import fc from "fast-check";
import { expect, test } from "vitest";
import { boundsOf, footprintWindow, overlapsBoundary } from "../../../src/core/geo/overlap.ts";
import { pixelMapper } from "../../../src/core/geo/pixel-space.ts";
import { swapAxes } from "../../../src/core/geo/shape.ts";
import { box, degreeGrid, gridOf, modisTile, POLAR, utm } from "./lattices.ts";

const peru = gridOf(utm(17), 491_985, -683_685, 30, 7600);
const fiji = gridOf(utm(1), 110_000, -1_800_000, 30, 7600);
const field = (x: number, y: number) => box(x - 0.01, y - 0.01, x + 0.01, y + 0.01);

test("a scene overlaps what is under it, and nothing on the other side of the world", () => {
  expect(overlapsBoundary(peru, field(-80.5, -7))).toBe(true);
  expect(overlapsBoundary(peru, box(-180, -90, 180, 90))).toBe(true);
  for (const elsewhere of [field(99.5, 7), field(99.5, -7), field(9, 0), field(-80.5, 7), swapAxes(field(-80.5, -7))]) {
    expect(overlapsBoundary(peru, elsewhere)).toBe(false);
  }
});

test("a scene in a hole, or that only shares a side, does not overlap", () => {
  expect(overlapsBoundary(peru, [[box(-90, -20, -70, 0)[0][0], box(-83, -10, -77, -5)[0][0]]])).toBe(false);
  expect(overlapsBoundary(degreeGrid(0, 1, 0.1, 10), box(1, 0, 2, 1))).toBe(false);
});

test.each([fiji, degreeGrid(-180.67, -16.3, 0.01, 212), degreeGrid(179.33, -16.3, 0.01, 212)])(
  "a scene across the antimeridian meets both sides of it, and not Australia",
  (scene) => {
    expect([179.6, -179.6, 133].map((x) => overlapsBoundary(scene, field(x, -17.3)))).toEqual([true, true, false]);
  },
);

test("a MODIS tile is slanted, and may hang over the edge of the world", () => {
  expect(overlapsBoundary(modisTile(12, 10), field(-55, -12))).toBe(true);
  expect(overlapsBoundary(modisTile(12, 10), field(-63, -11))).toBe(false);
  expect(overlapsBoundary(modisTile(35, 10), field(179.6, -17.3))).toBe(true);
  expect(overlapsBoundary(modisTile(35, 10), field(-179.6, -17.3))).toBe(false);
  expect(overlapsBoundary(modisTile(0, 10), field(-179.6, -17.3))).toBe(true);
  expect(overlapsBoundary(modisTile(17, 0), field(-100, 88))).toBe(true);
  expect(overlapsBoundary(modisTile(0, 0), box(-180, -90, 180, 90))).toBe(false);
});

test("global and polar grids overlap what they hold", () => {
  expect(overlapsBoundary(degreeGrid(0, 90, 1, 360, 180), field(-55, -12))).toBe(true);
  expect(overlapsBoundary({ ...modisTile(0, 0), width: 86400, height: 43200 }, field(-55, -12))).toBe(true);
  expect(overlapsBoundary(gridOf(POLAR, -1e5, 1e5, 1000, 200), field(170, -89.9))).toBe(true);
  expect(overlapsBoundary(gridOf(POLAR, -1e5, 1e5, 1000, 200), field(170, -85))).toBe(false);
});

test("a footprint on the same lattice is exact", () => {
  const source = { ...peru, left: peru.left + 300.002, top: peru.top + 600, width: 50, height: 50 };
  expect(footprintWindow(source, peru)).toEqual({ column: 10, row: 0, width: 50, height: 30 });
  expect(footprintWindow(modisTile(12, 10), modisTile(13, 10))).toBeUndefined();
  expect(footprintWindow(degreeGrid(-180, 0, 1, 2), degreeGrid(179, 0, 1, 4))).toMatchObject({ column: 1, width: 2 });
  expect(footprintWindow(fiji, peru)).toBeUndefined();
});

test("a footprint from another zone holds every covered pixel, and little more", () => {
  const target = gridOf(utm(60), 600_000, 7_000_000, 4000, 50);
  const property = fc.property(fc.nat(250), fc.nat(300), (east, north) => {
    const source = gridOf(utm(1), 200_000 + east * 1000, 6_850_000 + north * 1000, 30, 3000);
    const toSource = pixelMapper(target, source);
    const covered = Array.from({ length: 2500 }, (_, at) => [at % 50, Math.floor(at / 50)]).filter(([x, y]) =>
      toSource([x + 0.5, y + 0.5]).every((value) => value >= 0 && value < 3000),
    );
    fc.pre(covered.length > 250);
    const { column = Number.NaN, row = 0, width = 0, height = 0 } = footprintWindow(source, target) ?? {};
    const [columns, rows] = [0, 1].map((axis) => covered.map((pixel) => pixel[axis]));
    const spare = [
      Math.min(...columns) - column,
      Math.min(...rows) - row,
      column + width - 1 - Math.max(...columns),
      row + height - 1 - Math.max(...rows),
    ];
    expect(spare.every((pixels) => pixels >= 0 && pixels <= 2)).toBe(true);
  });
  fc.assert(property, { seed: 2, numRuns: 15 });
});

test("bounds go the shorter way round", () => {
  expect(boundsOf([...box(1, 2, 3, 4), ...box(-20, 0, -10, 1)])).toEqual([[-20, 0, 3, 4]]);
  expect(boundsOf([...box(-180, -17, -179, -16), ...box(177, -19, 180, -16)])).toEqual([
    [177, -19, 180, -16],
    [-180, -17, -179, -16],
  ]);
});
