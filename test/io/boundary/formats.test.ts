import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { shapeHectares } from "../../../src/core/geo/area.ts";
import { boxOfShape } from "../../../src/core/geo/shape.ts";
import { parseFeatures } from "../../../src/io/boundary/features.ts";
import { readBoundary } from "../../../src/io/boundary/read.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";
import { fixture, geoPackage, hectaresOf, parse, polygon, shapefileParts } from "./files.ts";

// From GDAL 3.6: the union of all features, densified, in a cylindrical equal-area projection of WGS 84.
const GDAL_HECTARES = {
  "NY8_utm18.gpkg": 1374385.161,
  "fiji-antimeridian.geojson": 1928771.513,
  "modis_sin.kmz": 51005490283.3,
  "nybb_16a.zip": 78316.761,
  "phu-tho-2025-three-parts.geojson": 934869.26,
  "phu-tho-districts.geojson": 353320.453,
  "phu-tho-pre2025.geojson": 353320.453,
  "us-states.kml": 34864996.346,
  "world.gpkg": 14736263919.6,
};

for (const [name, hectares] of Object.entries(GDAL_HECTARES)) {
  testOnSharedData(`${name} has the area that GDAL gives`, async () => {
    const { boundary } = await readBoundary(sharedPath(`data/boundaries/${name}`));
    expect(shapeHectares(boundary.shape) / hectares).toBeCloseTo(1, 6);
  });
}

const farmText = String(fixture("farm.geojson"));
const renamed = (rename: (name: string) => string) =>
  Object.fromEntries(Object.entries(shapefileParts()).map(([name, bytes]) => [rename(name), bytes]));
const without = (...extensions: string[]) =>
  zipSync(
    Object.fromEntries(Object.entries(shapefileParts()).filter(([name]) => !extensions.includes(name.slice(-3)))),
  );

test.each<[string, Uint8Array]>([
  ["GeoJSON", fixture("farm.geojson")],
  ["GeoJSON with a byte-order mark", Buffer.from(`\ufeff${farmText}`)],
  ["UTF-16", Buffer.from(`\ufeff${farmText}`, "utf16le")],
  ["big-endian UTF-16 with no mark", Buffer.from(farmText, "utf16le").swap16()],
  ["a feature a line", Buffer.from(JSON.parse(farmText).features.map(JSON.stringify).join("\r\n"))],
  ["KML", fixture("farm.kml")],
  ["KMZ", zipSync({ "doc.kml": fixture("farm.kml"), "files/icon.png": new Uint8Array(9) })],
  ["a Shapefile with heights on the British grid, in code page 1250", fixture("farm-osgb.zip")],
  ["a Shapefile with no index", without("shx")],
  [
    "an upper-case Shapefile zipped on a Mac",
    zipSync({ ...renamed((name) => `a/${name.toUpperCase()}`), ...renamed((name) => `__MACOSX/a/._${name}`) }),
  ],
  ["a GeoPackage of measured surfaces beside a layer of points", geoPackage()],
])("the farm is the same as %s", async (_, bytes) => {
  const { boundary } = await parse(bytes, { zoneField: "NAME" });
  expect(boundary.zones.map(({ name, shape }) => [name, shape.map((rings) => rings.length)])).toEqual([
    ["Łąka", [2]],
    ["Top & Tail", [1, 1]],
    ["Marsh", [1]],
  ]);
  expect(boxOfShape(boundary.shape)).toEqual([-1.5, 52, -1.45, 52.03].map((degrees) => expect.closeTo(degrees, 6)));
  // SpatiaLite gives 187.959 ha, along geodesics.
  expect(shapeHectares(boundary.shape)).toBeCloseTo(187.959, 1);
  expect((await parse(bytes, { zoneField: "plot" })).boundary.zones.map(({ name }) => name)).toEqual(["1.5", "2", "3"]);
});

test("a loose Shapefile is found by any of its parts or by its folder", async () => {
  const folder = scratchFolder();
  for (const [name, bytes] of Object.entries(renamed((part) => part.replace(/shp|prj/, (end) => end.toUpperCase())))) {
    writeFileSync(join(folder, name), bytes);
  }
  for (const name of ["farm.SHP", "farm.dbf", "."]) {
    expect((await readBoundary(join(folder, name))).fields).toEqual(["name", "crop", "plot"]);
  }
  await expect(readBoundary(join(folder, "gone.shp"))).rejects.toThrow(/gone.shp: there is no such file/);
});

test("a Shapefile's missing parts are named, and flags make up for them", async () => {
  await expect(parse(without("prj"))).rejects.toThrow(/not degrees.*--crs/);
  expect(await hectaresOf(without("prj"), { crs: "27700" })).toBeCloseTo(187.959, 1);
  expect((await parse(without("dbf"))).warnings).toEqual([expect.stringContaining(".dbf is missing")]);
  expect((await parse(without("cpg"))).warnings).toEqual([expect.stringContaining("--encoding")]);
  expect((await parse(without("cpg"), { encoding: "1250", zoneField: "name" })).boundary.zones[0].name).toBe("Łąka");
});

test("a deleted row takes its shape with it", async () => {
  const parts = shapefileParts();
  const dbf = Buffer.from(parts["farm.dbf"]);
  dbf.write("*", dbf.readUInt16LE(8));
  const { boundary } = await parse(zipSync({ ...parts, "farm.dbf": dbf }), { zoneField: "name" });
  expect(boundary.zones.map(({ name }) => name)).toEqual(["Top & Tail", "Marsh"]);
});

test("one of several layers must be chosen", async () => {
  const both = zipSync({ ...shapefileParts(), ...renamed((name) => name.replace("farm", "wood")) });
  await expect(parse(both)).rejects.toThrow('Choose one with --layer: "farm", "wood".');
  expect(await hectaresOf(both, { layer: "wood" })).toBeCloseTo(187.959, 1);
});

test("points come with their properties", async () => {
  const { features } = await parseFeatures("farm.gpkg", geoPackage(), { layer: "gates" });
  expect(features[2].properties.get("name")).toBe("Marsh");
  expect(features[2].points).toEqual([[expect.closeTo(-1.49333, 4), expect.closeTo(52.02333, 4)]]);
});

const ring = "<LinearRing><coordinates>0, 0, 5\n1,0 1,1 0,1</coordinates></LinearRing>";
const placemark = `<Placemark><name>A & B&nbsp;</name><Polygon><outerBoundaryIs>${ring}</outerBoundaryIs></Polygon></Placemark>`;

test.each<[string, unknown]>([
  ["an unclosed ring", polygon("0 0,1 0,1 1,0 1")],
  ["a clockwise ring with heights", polygon("0 0 9,0 1 9,1 1 9,1 0 9,0 0 9")],
  ["a collection", { type: "GeometryCollection", geometries: [polygon("0 0,1 0,1 1"), polygon("0 0,1 1,0 1")] }],
  ["parts given as holes", polygon("0 0,0.5 0,0.5 1,0 1", "3 0,3.5 0,3.5 1,3 1")],
  ["a hole before its outer ring", polygon("1 0,2 0,2 1,1 1", "0 0,2 0,2 1,0 1")],
  ["a closed line", "LINESTRING(0 0,1 0,1 1,0 1,0 0)"],
  ["WKT", "polygon z((0 0 1, 1 0 1, 1e0 1 1, 0 1 1, 0 0 1))"],
  ["several WKT geometries", "POINT EMPTY\nMULTIPOINT(1 2,(3 4))\nMULTIPOLYGON(((0 0,1 0,1 1)),((0 0,1 1,0 1)))"],
  ["extended WKT", "SRID=3857;POLYGON((0 0,111319.49079 0,111319.49079 111325.14287,0 111325.14287,0 0))"],
  [
    "an old crs member",
    {
      ...polygon("0 0,111319.49079 0,111319.49079 111325.14287,0 111325.14287"),
      crs: { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::3857" } },
    },
  ],
  ["hand-made KML", `\n<?xml version="1.0"?><kml>${placemark}</kml>`],
  ["a jump across the antimeridian", polygon("179.5 0,-179.5 0,-179.5 1,179.5 1")],
  ["vertices on both sides of the seam", polygon("179.5 0,180 0,-180 0,-179.5 0,-179.5 1,-180 1,180 1,179.5 1")],
  ["longitudes past 180", polygon("179.5 0,180.5 0,180.5 1,179.5 1")],
  ["a hole across the antimeridian", polygon("179 0,-179 0,-179 1,179 1", "-179.5 0,179.5 0,179.5 1,-179.5 1")],
  ["longitudes up to 360", polygon("300 0,301 0,301 1,300 1")],
])("a square degree on the equator is read from %s", async (_, content) => {
  const { shape } = (await parse(content)).boundary;
  // 12,308.46 km², by Snyder's formula for a quadrangle of the ellipsoid.
  expect(shapeHectares(shape) / 100).toBeCloseTo(12308.46, 1);
  expect(shape.flat(2).every(([longitude]) => Math.abs(longitude) <= 180)).toBe(true);
});

test("a box round the whole world stays one, and a ring round a pole encloses it", async () => {
  const cap = await hectaresOf(polygon("-180 80,180 80,180 90,-180 90"));
  expect(cap / 100).toBeCloseTo(3_908_572, -1);
  expect(await hectaresOf(polygon("10 80,130 80,-110 80,-50 80.0000001"))).toBeCloseTo(cap, -2);
});

test("a field across the antimeridian in UTM is split, with no warning", async () => {
  const { boundary, warnings } = await parse(
    "SRID=32760;POLYGON((819400 8120000,819500 8120000,819500 8120020,819400 8120020))",
  );
  expect([boundary.shape.length, warnings]).toEqual([2, []]);
  expect(shapeHectares(boundary.shape)).toBeCloseTo(0.2, 2);
});

test("Python's NaN is a missing value, except in a name", async () => {
  const text = farmText.replace('"plot":1.5', '"plot": NaN').replace("Marsh", '\\" NaN');
  const names = async (zoneField: string) => (await parse(text, { zoneField })).boundary.zones.map(({ name }) => name);
  expect(await names("plot")).toEqual(["2", "3"]);
  expect(await names("name")).toContain('" NaN');
});

test("arcs are followed", async () => {
  const pivot = "SRID=6933;CURVEPOLYGON(CIRCULARSTRING(1000 0,2000 0,1000 0))";
  const half = "SRID=6933;CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(1000 0,1500 500,2000 0),(2000 0,1000 0)))";
  expect(await hectaresOf(pivot)).toBeCloseTo(25 * Math.PI, 1);
  expect(await hectaresOf(half)).toBeCloseTo(12.5 * Math.PI, 1);
  expect(boxOfShape((await parse(half)).boundary.shape)[1]).toBeCloseTo(0, 6);
});

test("a KML folder can be chosen, or name the zones", async () => {
  const kml = `<kml>${["a", "b", "b"].map((name) => `<Folder><name>${name}</name>${placemark}</Folder>`).join("")}</kml>`;
  expect((await parse(kml, { layer: "b" })).boundary.shape).toHaveLength(2);
  expect((await parse(kml, { zoneField: "folder" })).boundary.zones.map(({ shape }) => shape.length)).toEqual([1, 2]);
});
