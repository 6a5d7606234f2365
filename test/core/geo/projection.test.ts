import { expect, test } from "vitest";
import { pixelMapper } from "../../../src/core/geo/pixel-space.ts";
import { sameCrs, transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { degreeGrid, SINUSOIDAL, utm } from "./lattices.ts";

const near = (x: number, y: number) => [expect.closeTo(x, 2), expect.closeTo(y, 2)];

test("southern Landsat has negative northings in a northern zone", () => {
  expect(transformer(WGS84, utm(17))([-80.5, -7])).toEqual(near(555226.198, -773778.233));
});

test.each([SINUSOIDAL.proj, "+proj=sinu +a=6371007.181 +b=6371007.181 +towgs84=0,0,0"])(
  "the MODIS sphere takes no datum shift: %s",
  (proj) => {
    expect(transformer(WGS84, { proj })([-55, -12])).toEqual(near(-5982084.532, -1334340.624));
  },
);

test("a position outside the domain is not finite", () => {
  expect(transformer(SINUSOIDAL, WGS84)([19e6, 7e6])[0]).toBeNaN();
  expect(transformer(WGS84, utm(17))([10, 95])[0]).toBeNaN();
  expect(transformer(WGS84, utm(17))([Number.NaN, 0])[0]).toBeNaN();
  expect(Number.isFinite(transformer(WGS84, utm(17))([9, 0])[0])).toBe(false);
});

test("definitions are the same when they mean the same", () => {
  const spelledOut = "+proj=tmerc +lat_0=0 +lon_0=-81 +k_0=0.9996 +x_0=500000 +y_0=0 +ellps=WGS84";
  expect(sameCrs(utm(17), { proj: spelledOut })).toBe(true);
  expect(sameCrs(WGS84, { proj: "+proj=longlat +ellps=WGS84" })).toBe(true);
  expect(sameCrs(utm(17), utm(18))).toBe(false);
  expect(sameCrs(utm(17), { proj: `${utm(17).proj} +south` })).toBe(false);
  expect(sameCrs(SINUSOIDAL, { proj: "+proj=sinu +datum=WGS84" })).toBe(false);
});

test("an unknown projection is bad input", () => {
  expect(() => transformer(WGS84, { proj: "+proj=nonsense" })).toThrow(/not supported/);
});

test("pixels map between grids that write longitudes differently", () => {
  expect(pixelMapper(degreeGrid(179, 0, 1, 3), degreeGrid(-180, 0, 1, 3))([1.5, 0.5])).toEqual([0.5, 0.5]);
});
