import fc from "fast-check";
import { expect, test } from "vitest";
import { cropGrid, type Grid } from "../../../src/core/geo/grid.ts";
import { transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { placeWindow } from "../../../src/core/geo/resample.ts";
import { paintRuns } from "../../../src/core/raster/runs.ts";
import { openFixture, utmGrid } from "../../io/imagery/scenes.ts";

const wholeOf = ({ width, height }: Grid) => ({ column: 0, row: 0, width, height });

test.each(["zone", "sinusoidal", "degrees", "finer", "coarser"])(
  "resampling agrees with gdalwarp: %s",
  async (name) => {
    const [source, warped] = await Promise.all([openFixture("warp-source"), openFixture(`warp-${name}`)]);
    const target = warped.grid as Grid;
    const count = target.width * target.height;
    const placement = placeWindow(target, wholeOf(target), source.grid as Grid);
    const { values, runs } = await source.sample(0, placement, Uint32Array.of(0, count));
    const covered = new Uint8Array(count);
    paintRuns(runs, covered);
    const expected = await warped.readWindow(0, wholeOf(target));
    expect(expected.filter(Boolean).length).toBeGreaterThan(500);
    expect(Array.from(values, (value, at) => value * covered[at])).toEqual([...expected]);
  },
);

test("a grid that is millimetres off the lattice, under another spelling of its projection, is only shifted", () => {
  const target = utmGrid(600, 600);
  const crs = { proj: "+proj=tmerc +lon_0=-81 +k=0.9996 +x_0=500000 +datum=WGS84" };
  const moved = cropGrid(target, { column: 40, row: -7, width: 500, height: 500 });
  const source = { ...moved, crs, left: moved.left + 0.002, top: moved.top - 0.002, pixelWidth: 30.000001 };
  expect(placeWindow(target, { column: 256, row: 0, width: 256, height: 256 }, source)).toEqual({
    kind: "shift",
    window: { column: 216, row: 7, width: 256, height: 256 },
  });
});

test("a centre on the edge between two pixels takes the one to the east and south", () => {
  const target = utmGrid(4, 4);
  const source = { ...target, left: target.left - 15, top: target.top + 15 };
  expect(placeWindow(target, wholeOf(target), source)).toMatchObject({ window: { column: 1, row: 1 } });
});

test("a file whose longitudes run below -180 is found from east of the antimeridian", () => {
  const source = { crs: WGS84, left: -181, top: -16, pixelWidth: 0.5, pixelHeight: 0.5, width: 6, height: 4 };
  const target = { ...source, left: 179.5, width: 2, height: 1 };
  expect(placeWindow(target, wholeOf(target), source)).toMatchObject({ window: { column: 1, row: 0 } });
});

test("interpolation picks the same pixel as projecting every centre, up to the poles and the edge of the world", () => {
  const sinusoidal = { proj: "+proj=sinu +a=6371007.181 +b=6371007.181 +units=m" };
  const source = { crs: WGS84, left: -180, top: 90, pixelWidth: 0.01, pixelHeight: 0.01, width: 36000, height: 18000 };
  const agrees = fc.property(
    fc.constantFrom(-179.9, -55, 120, 179.5),
    fc.integer({ min: -89, max: 89 }),
    (...place) => {
      const [left, top] = transformer(WGS84, sinusoidal)(place);
      const target = {
        crs: sinusoidal,
        left: left + 7,
        top: top + 7,
        pixelWidth: 926,
        pixelHeight: 926,
        width: 40,
        height: 40,
      };
      const expected = Array.from({ length: 1600 }, (_, at) => {
        const centre: [number, number] = [
          target.left + ((at % 40) + 0.5) * 926,
          target.top - (Math.floor(at / 40) + 0.5) * 926,
        ];
        const [longitude, latitude] = transformer(sinusoidal, WGS84)(centre);
        return Number.isNaN(longitude)
          ? "off"
          : `${Math.floor((longitude + 180) * 100)} ${Math.floor((90 - latitude) * 100)}`;
      });
      const lookup = placeWindow(target, wholeOf(target), source);
      const found =
        lookup.kind === "lookup" &&
        Array.from(lookup.columns, (column, at) => (column < 0 ? "off" : `${column} ${lookup.rows[at]}`));
      expect(found).toEqual(expected);
    },
  );
  fc.assert(agrees, { seed: 3, numRuns: 25 });
});
