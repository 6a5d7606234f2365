import fc from "fast-check";
import { expect, test } from "vitest";
import { centresInside, type RowRun } from "../../../src/core/geo/rasterize.ts";
import { describeObject } from "../../../src/core/objects/describe.ts";
import { featureColumns, spectraOf } from "../../../src/core/objects/features.ts";
import { formOf } from "../../../src/core/objects/form.ts";

const block = (row: number, column: number, width: number, height: number) =>
  Array.from({ length: height }, (_, down): RowRun => [row + down, column, width]);

/** The pixels of a polygon given with y up, turned anticlockwise about a point that is on no pixel's centre. */
function turned(corners: number[][], degrees: number) {
  const [cosine, sine] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
  const ring = [...corners, corners[0]].map(([x, y]): [number, number] => [
    1000.1 + x * cosine - y * sine,
    1000.2 - x * sine - y * cosine,
  ]);
  return centresInside([[ring]]);
}

test("an upright rectangle, a square and a single pixel have the figures of geometry", () => {
  expect(formOf(block(5, 7, 8, 6))).toEqual({
    area: 48,
    angle: 0,
    compactness: (4 * Math.PI * 48) / 28 ** 2,
    rectangle: 1,
    roundness: (4 * 48) / (Math.PI * 100),
    centre: [11, 8],
  });
  expect(formOf(block(0, 0, 2, 9)).angle).toBe(90);
  for (const side of [1, 7]) {
    const { angle, compactness, roundness } = formOf(block(3, 3, side, side));
    expect(angle).toBe(0);
    expect(compactness).toBeCloseTo(Math.PI / 4, 12);
    expect(roundness).toBeCloseTo(2 / Math.PI, 12);
  }
});

test.each([10, 30, 45, 75, 120, 165])("a rectangle of 400 x 200 at %i degrees", (degrees) => {
  const form = formOf(
    turned(
      [
        [0, 0],
        [400, 0],
        [400, 200],
        [0, 200],
      ],
      degrees,
    ),
  );
  const radians = (degrees * Math.PI) / 180;
  const staircase = 1200 * (Math.abs(Math.cos(radians)) + Math.sin(radians));
  expect(form.angle).toBeCloseTo(degrees, 1);
  expect(form.area / 80_000).toBeCloseTo(1, 2);
  expect(form.rectangle).toBeGreaterThan(0.985);
  expect(form.rectangle).toBeLessThanOrEqual(1);
  expect(form.roundness).toBeCloseTo((4 * 80_000) / (Math.PI * 200_000), 2);
  expect(form.compactness).toBeCloseTo((4 * Math.PI * 80_000) / staircase ** 2, 2);
});

test("a disc is round, and fills π/4 of its square", () => {
  const corners = Array.from({ length: 720 }, (_, at) =>
    [Math.cos, Math.sin].map((of) => 400 * of((at * Math.PI) / 360)),
  );
  const form = formOf(turned(corners, 0));
  expect(form.roundness).toBeCloseTo(1, 2);
  expect(form.rectangle).toBeCloseTo(Math.PI / 4, 2);
  // Along the sides of pixels, its outline is as long as the square's.
  expect(form.compactness).toBeCloseTo(Math.PI ** 2 / 16, 2);
});

test("an L fills three quarters of its square, and a frame counts its inner outline", () => {
  expect(formOf([...block(0, 0, 10, 10), ...block(10, 0, 20, 10)])).toMatchObject({
    area: 300,
    angle: 135,
    rectangle: 0.75,
    compactness: (4 * Math.PI * 300) / 80 ** 2,
    roundness: (4 * 300) / (Math.PI * 800),
  });
  const frame = formOf([
    [0, 0, 3],
    [1, 0, 1],
    [1, 2, 1],
    [2, 0, 3],
  ]);
  expect(frame).toMatchObject({ rectangle: 8 / 9, compactness: (4 * Math.PI * 8) / 16 ** 2 });
});

test("turning a shape upside down changes only the sign of its angle", () => {
  const rows = fc.array(fc.tuple(fc.nat(4), fc.integer({ min: 5, max: 12 })), { minLength: 1, maxLength: 12 });
  const property = fc.property(rows, (spans) => {
    const [one, other] = [spans, spans.toReversed()].map((all) => formOf(all.map((span, row) => [row, ...span])));
    expect(Math.sin(((one.angle + other.angle) * Math.PI) / 180)).toBeCloseTo(0, 9);
    for (const name of ["compactness", "rectangle", "roundness"] as const) {
      expect(one[name]).toBeCloseTo(other[name], 9);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("the method's 24 features are numbered blue, green, red and near infrared, whatever the order of the bands", () => {
  const names = ["red", "green", "blue", "nir"];
  const values = [
    [10, 30],
    [25, 35],
    [8, 12],
    [30, 50],
  ].map((pair) => Float32Array.from(pair));
  const setting = { window: { column: 0, row: 0, width: 2, height: 1 }, spectra: spectraOf(names, values) };
  const { features } = describeObject(setting, [0, 2]);
  expect(featureColumns(names).map((name) => features[name])).toEqual([
    ...[10, 30, 20, 40, 8, 25, 10, 30, 12, 35, 30, 50, 0.1, 0.3, 0.2, 0.4],
    ...[25, 4, 2],
    ...[2, 0, 0.698132, 1, 0.509296],
    (0.5 + 0.25) / 2,
  ]);
  expect(featureColumns(names).slice(3, 5)).toEqual(["mean4", "minPixVal1"]);
  expect(Object.keys(features)).toHaveLength(25);
});
