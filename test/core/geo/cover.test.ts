import fc from "fast-check";
import { expect, test } from "vitest";
import { shapeHectares } from "../../../src/core/geo/area.ts";
import { coverBoundary } from "../../../src/core/geo/cover.ts";
import type { Position, Shape } from "../../../src/core/geo/geometry.ts";
import type { Grid } from "../../../src/core/geo/grid.ts";
import { mapPosition } from "../../../src/core/geo/pixel-space.ts";
import { transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { containsPoint } from "../../../src/core/geo/shape.ts";
import { countRuns } from "../../../src/core/raster/runs.ts";
import { box, degreeGrid, gridOf, modisTile, POLAR, pixelsOf, utm } from "./lattices.ts";

const degrees = degreeGrid(0, 10, 1, 10);
const cover = (lattice: Grid, shape: Shape) => coverBoundary(lattice, { shape, zones: [] });
const pixels = (lattice: Grid, shape: Shape) => pixelsOf(cover(lattice, shape), lattice);
const count = (lattice: Grid, shape: Shape) =>
  cover(lattice, shape).masks.reduce((sum, mask) => sum + countRuns(mask.runs), 0);
const fiji = [...box(179.8, -17.2, 180, -17), ...box(-180, -17.2, -179.9, -17)];

test("a hole is outside, and a part given twice counts once", () => {
  const frame = [box(0, 7, 3, 10)[0][0], box(1, 8, 2, 9)[0][0]];
  const ring = ["0,0", "0,1", "0,2", "1,0", "1,2", "2,0", "2,1", "2,2"];
  expect(pixels(degrees, [frame])).toEqual(ring);
  expect(pixels(degrees, [frame, frame])).toEqual(ring);
  expect(count(degrees, [frame, ...box(1, 8, 2, 9)])).toBe(9);
});

test("the grid is the tight window, even beyond the granule", () => {
  expect(cover(degrees, box(-2.2, 8.4, 1.4, 12.6)).grid).toMatchObject({ left: -2, top: 13, width: 3, height: 5 });
});

test("a field that holds no centre takes the pixels that it touches", () => {
  expect(pixels(degrees, box(2.1, 7.1, 2.3, 7.3))).toEqual(["2,2"]);
  expect(pixels(degrees, box(2, 7, 2.3, 7.3))).toEqual(["2,2"]);
  expect(pixels(degrees, box(1.9, 7.9, 2.1, 8.1))).toEqual(["1,1", "1,2", "2,1", "2,2"]);
  expect(pixels(degrees, box(0.2, 9.1, 2.9, 9.2))).toEqual(["0,0", "1,0", "2,0"]);
});

test("zones that share an edge through centres share no pixel, and a tiny zone has its own", () => {
  const shapes = [box(0, 9, 1.5, 10), box(1.5, 9, 3, 10), box(5.1, 9.1, 5.2, 9.2)];
  const zones = shapes.map((shape, at) => ({ name: `${at}`, shape }));
  const result = coverBoundary(degrees, { shape: shapes.flat(), zones });
  expect([0, 1, 2, 3].map((zone) => pixelsOf(result, degrees, zone))).toEqual([
    ["0,0", "1,0", "2,0"],
    ["0,0"],
    ["1,0", "2,0"],
    ["5,0"],
  ]);
});

test("a full tile is one run", () => {
  const { masks } = cover(degreeGrid(0, 3, 0.01, 10), box(0, 0, 3, 3));
  expect(masks.map(({ tile, runs }) => [tile, ...runs])).toEqual([
    [0, 0, 256 * 256],
    [1, 0, 44 * 256],
    [2, 0, 256 * 44],
    [3, 0, 44 * 44],
  ]);
});

test("any shape with long edges takes just the pixels whose centres it contains", () => {
  const lattice = gridOf(utm(33), 200_000, 6_900_000, 20_000, 30);
  const toDegrees = transformer(lattice.crs, WGS84);
  const centres = Array.from({ length: 900 }, (_, at): Position => [at % 30, Math.floor(at / 30)]);
  const position = fc.tuple(fc.nat(9999), fc.nat(9999)).map(([x, y]): Position => [11 + x / 1250.3, 57.5 + y / 2500.7]);
  const ring = fc.array(position, { minLength: 3, maxLength: 7 }).map((open) => [...open, open[0]]);
  const shapes = fc.array(fc.array(ring, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 3 });
  const property = fc.property(shapes, (shape) => {
    const inside = centres.filter(([x, y]) =>
      containsPoint(shape, toDegrees(mapPosition(lattice, [x + 0.5, y + 0.5]))),
    );
    fc.pre(inside.length > 0);
    expect(pixels(lattice, shape)).toEqual(inside.map(String).sort());
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test.each([
  ["UTM 60", gridOf(utm(60), 700_000, -1_800_000, 100, 100), 1],
  ["UTM 1", gridOf(utm(1), 200_000, -1_800_000, 100, 100), 1],
  ["sinusoidal", modisTile(35, 10), 21.4659],
])("a region across the antimeridian is whole on %s", (_, lattice, hectaresEach) => {
  expect((count(lattice, fiji) * hectaresEach) / shapeHectares(fiji)).toBeCloseTo(1, 1.7);
  expect(cover(lattice, fiji).masks.length).toBeLessThan(5);
});

test("a geographic lattice keeps its own way of writing longitudes", () => {
  for (const [left, width, gridLeft] of [
    [179, 200, 179.8],
    [-181, 200, -180.2],
    [179, 100, -180],
  ]) {
    const lattice = degreeGrid(left, -16, 0.01, width);
    expect(count(lattice, fiji)).toBe(30 * 20);
    expect(cover(lattice, fiji).grid.left).toBeCloseTo(gridLeft, 9);
  }
});

test("a cap round the pole is a disc", () => {
  const radius = transformer(WGS84, POLAR)([0, -89])[1] / 1000;
  expect(count(gridOf(POLAR, -500, 500, 1000, 10), box(-180, -90, 180, -89)) / radius ** 2).toBeCloseTo(Math.PI, 2);
});

test("too many pixels, or too far from the projection, is refused", () => {
  const lattice = gridOf(utm(33), 500_000, 0, 30, 10);
  expect(() => cover(lattice, box(5, 0, 25, 20))).toThrow(/limit is 2,000,000,000/);
  expect(() => cover(lattice, box(100, 0, 101, 1))).toThrow(/too far/);
  expect(() => cover(lattice, box(-166, 0, -165, 1))).toThrow(/too far/);
});
