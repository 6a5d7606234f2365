import { expect, test } from "vitest";
import { pixelHectares, shapeHectares } from "../../../src/core/geo/area.ts";
import type { Shape } from "../../../src/core/geo/geometry.ts";
import { box, degreeGrid, gridOf, modisTile, POLAR, utm } from "./lattices.ts";

test("the whole ellipsoid has its published area", () => {
  expect(shapeHectares(box(-180, -90, 180, 90)) / 100).toBeCloseTo(510_065_621.724, 1);
});

test("holes are left out, and overlaps count once", () => {
  const area = shapeHectares(box(10, 50, 13, 51));
  const holed = [[box(10, 49, 13, 52)[0][0], box(11, 50, 12, 51)[0][0]]];
  expect(shapeHectares(holed)).toBeCloseTo(shapeHectares(box(10, 49, 13, 52)) - area / 3, 3);
  expect(shapeHectares([...box(10, 50, 12, 51), ...box(11, 50, 13, 51), ...box(11, 50.2, 12, 50.3)])).toBeCloseTo(
    area,
    3,
  );
});

test("both halves of a bow tie count", () => {
  const bowTie: Shape = [JSON.parse("[[[0, 0], [0.01, 0.01], [0.01, 0], [0, 0.01], [0, 0]]]")];
  expect(shapeHectares(bowTie)).toBeCloseTo(shapeHectares(box(0, 0, 0.01, 0.01)) / 2, 3);
});

test("a pixel has its area on the ground, not on the map", () => {
  expect(pixelHectares(gridOf(utm(33), 499_985, 5e6, 30, 1), 0, 0)).toBeCloseTo(0.09 / 0.9996 ** 2, 8);
  expect(pixelHectares(degreeGrid(0, 61, 0.5, 4), 3, 1)).toBeCloseTo(shapeHectares(box(0, 60, 0.5, 60.5)), 4);
  // At the equator, the ellipsoid's radii of curvature are 6,335,439 m and 6,378,137 m.
  const sphereToEllipsoid = (6335439 * 6378137) / 6371007.181 ** 2;
  expect(pixelHectares(modisTile(18, 9), 0, 0)).toBeCloseTo((463.3127165 ** 2 / 1e4) * sphereToEllipsoid, 4);
  // The scale of Antarctic polar stereographic at the pole is 0.97276901.
  expect(pixelHectares(gridOf(POLAR, -50, 50, 100, 1), 0, 0)).toBeCloseTo(1 / 0.97276901 ** 2, 6);
});
