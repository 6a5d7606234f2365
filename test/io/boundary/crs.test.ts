import { expect, test } from "vitest";
import { parseFeatures } from "../../../src/io/boundary/features.ts";

function esri(datum: string, spheroid: string, method: string, parameters: Record<string, number>) {
  const values = Object.entries(parameters).map(([name, value]) => `PARAMETER["${name}",${value}]`);
  const base = `GEOGCS["g",DATUM["${datum}",SPHEROID["s",${spheroid}]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`;
  return `PROJCS["p",${base},PROJECTION["${method}"],${values},UNIT["Meter",1]]`;
}

const locate = (crs: string, x: number, y: number) => parseFeatures("a.wkt", Buffer.from(`POINT(${x} ${y})`), { crs });

// Each pair of coordinates is from GDAL 3.6, which for New Zealand uses a grid of shifts and so differs by 11 m.
test.each([
  ["VN-2000, 200 m from WGS 84", "EPSG:3405", 444988.594, 1920891.686, 104.484, 17.372],
  ["South Africa's westings and southings", "epsg:2046", 56442.684, 2530024.77, 14.45, -22.868],
  ["Krovak's southings and westings", "5513", 1099225.523, 615439.336, 16.278, 49.728],
  ["the meridian of Paris", "http://www.opengis.net/def/crs/EPSG/0/27572", 452179.337, 2292567.647, 0.37, 47.616],
  ["grads", "EPSG:4807", -1.56275, 52.45341, 0.93, 47.208],
  [
    "Esri's Mercator on an old datum",
    esri("D_Makassar", "6377397.155,299.1528128", "Mercator", {
      False_Easting: 3900000,
      False_Northing: 900000,
      Central_Meridian: 110,
      Standard_Parallel_1: 4.45405154589748,
    }),
    ...[4958202.274, 486808.402, 119.538, -3.744],
  ],
  [
    "Esri's Arctic stereographic",
    esri("D_WGS_1984", "6378137,298.257223563", "Stereographic_North_Pole", {
      Central_Meridian: -45,
      Standard_Parallel_1: 70,
    }),
    ...[204070.081, -1288447.785, -36, 78],
  ],
  [
    "Esri's New Zealand Map Grid",
    esri("D_New_Zealand_1949", "6378388,297", "New_Zealand_Map_Grid", {
      False_Easting: 2510000,
      False_Northing: 6023150,
      Longitude_Of_Origin: 173,
      Latitude_Of_Origin: -41,
    }),
    ...[2361255.374, 6200151.136, 171.274, -39.392],
  ],
] as [string, string, number, number, number, number][])(
  "a point lands within 20 m of where GDAL puts it: %s",
  async (_, crs, x, y, longitude, latitude) => {
    const { features, warnings } = await locate(crs, x, y);
    expect(features[0].points).toEqual([[expect.closeTo(longitude, 3.5), expect.closeTo(latitude, 3.5)]]);
    expect(warnings).toEqual([]);
  },
);

test("an old datum that has no known shift is read with a warning", async () => {
  const crs = esri("D_Local", "6378388,297", "Transverse_Mercator", { Central_Meridian: 9, Scale_Factor: 1 });
  expect((await locate(crs, 1000, 5e6)).warnings).toEqual([expect.stringContaining("no shift to WGS 84")]);
});
