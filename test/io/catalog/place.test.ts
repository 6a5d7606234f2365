import fc from "fast-check";
import proj4 from "proj4";
import { expect, test } from "vitest";
import { boxTest, landsatPlaces, modisTiles, sceneCentre } from "../../../src/io/catalog/place.ts";
import { shapeOf } from "./listing.ts";

const near = (longitude: number, latitude: number) => shapeOf([longitude, latitude, longitude + 0.01, latitude + 0.01]);

test("a field lies in the MODIS tile that PROJ puts it in", () => {
  const sinusoidal = proj4("+proj=sinu +a=6371007.181 +b=6371007.181");
  const place = fc.tuple(fc.integer({ min: -17999, max: 17998 }), fc.integer({ min: -8000, max: 8000 }));
  fc.assert(
    fc.property(place, ([east, north]) => {
      const [x, y] = sinusoidal.forward([east / 100 + 0.005, north / 100 + 0.005]);
      const [h, v] = [x + 20015109.3558, 10007554.6779 - y].map((metres) =>
        String(Math.floor(metres / 1111950.51977)).padStart(2, "0"),
      );
      const tiles = modisTiles(near(east / 100, north / 100));
      expect(tiles).toContain(`h${h}v${v}`);
      expect(tiles.length).toBeLessThanOrEqual(2);
    }),
    { seed: 1 },
  );
  expect(modisTiles(shapeOf([104.8, 20.9, 105.5, 21.7]))).toEqual(["h27v06"]);
});

// The middles of real scenes' bounding boxes, as USGS gives them.
test.each([
  [33, 32, -104.226, 40.32],
  [84, 82, 159.885, -31.74],
  [10, 67, -80.697, -10.112],
  [21, 30, -84.763, 43.175],
  [44, 33, -121.819, 38.926],
])("Landsat's path %i, row %i is where its scenes are", (path, row, longitude, latitude) => {
  const [x, y] = sceneCentre(path, row);
  expect(Math.hypot(x - longitude, y - latitude)).toBeLessThan(0.2);
  const name = [path, row].map((number) => String(number).padStart(3, "0")).join("/");
  for (const [east, north] of [
    [0, 0],
    [1, 0],
    [-1, 0],
    [0, 1],
    [0, -1],
  ]) {
    const places = landsatPlaces(near(longitude + east, latitude + north));
    expect(places).toContain(name);
    expect(places.length).toBeLessThanOrEqual(6);
  }
});

test.each([[[-180.67, -18.39, -178.55, -16.3]], [[179.33, -18.39, 181.45, -16.3]], [[179.33, -18.39, -178.55, -16.3]]])(
  "the box %j lies over Fiji on both sides, and not over Australia",
  (box) => {
    const meets = (longitude: number) => boxTest(near(longitude, -17.3))(box as [number, number, number, number]);
    expect([179.6, -179, 133].map(meets)).toEqual([true, true, false]);
  },
);
