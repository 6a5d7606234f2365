import fc from "fast-check";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/errors.ts";
import { shapeHectares } from "../../../src/core/geo/area.ts";
import { boundsOf } from "../../../src/core/geo/overlap.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { fixture, geoPackage, parse, polygon, shapefileParts } from "./files.ts";

const parts = shapefileParts();

/** An archive of a megabyte of spaces that claims to unpack to another size. */
function zipClaiming(size: number) {
  const zip = Buffer.from(zipSync({ "doc.kml": Buffer.alloc(1e6, " ") }));
  zip.writeUInt32LE(size, zip.indexOf("PK\x01\x02") + 24);
  return zip;
}

test.each<[unknown, RegExp]>([
  ["", /it is empty/],
  [{ type: "FeatureCollection", features: [] }, /it is empty/],
  [{ type: "Feature", geometry: null }, /it is empty/],
  [polygon("0 0,1 1,2 2,0 0"), /no polygon with any area/],
  [{ type: "Point", coordinates: [1, 2] }, /only points, and no polygon/],
  ["LINESTRING(0 0,1 1,2 0)", /only lines, and no polygon/],
  [polygon("21 105,22 105,22 106"), /longitude and latitude are probably swapped/],
  [polygon("500000 2300000,501000 2300000,501000 2301000"), /not degrees.*--crs/],
  ["SRID=32648;POLYGON((105 21,106 21,106 22))", /look like degrees/],
  ["SRID=99999;POLYGON((105 21,106 21,106 22))", /"EPSG:99999", is unknown/],
  [polygon("0 0,1 x,1 1"), /feature 1 has a coordinate that is not a number/],
  ['{"type": "Polygon", "coordinates": [[[0, 0], [1', /not valid JSON/],
  [{ type: "Topology" }, /TopoJSON/],
  ["POLYGON((0,5 1,5 2,5 1,5))", /decimal points/],
  ["<!DOCTYPE html><html><body>Sign in</body></html>", /a web page/],
  ["<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>", /links are not followed/],
  [fixture("farm.kml").subarray(0, 1500), /not valid KML/],
  ["name,area", /format is not recognised/],
  [zipSync({ "farm.dbf": parts["farm.dbf"] }), /holds only "farm.dbf"/],
  [zipSync({ ...parts, "farm.shp": parts["farm.shp"].subarray(0, 400) }), /cut short/],
  [fixture("farm-osgb.zip").subarray(0, 900), /not valid as a zip/],
  [geoPackage().subarray(0, 9000), /not valid as a GeoPackage/],
  [zipClaiming(3e9), /more than 200 MB/],
  [zipClaiming(1000), /too many bytes/],
  [Buffer.alloc(8_000_001, "["), /more than 5,000,000 vertices/],
  ["GEOMETRYCOLLECTION(".repeat(10_000), /not valid WKT/],
])("a bad boundary is refused with its name and the cause: %#", async (content, cause) => {
  const error = await parse(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/^farm\.x: /);
  expect(error.message).toMatch(cause);
});

test("features that share a value form one zone, and a missing field lists those there are", async () => {
  const { zones } = (await parse(fixture("farm.geojson"), { zoneField: "crop" })).boundary;
  expect(zones.map(({ name, shape }) => `${name} ${shape.length}`)).toEqual(["grass 2", "wheat 2"]);
  await expect(parse(fixture("farm.geojson"), { zoneField: "owner" })).rejects.toThrow('"name", "crop", "plot"');
});

test("a feature with no zone value is in the region alone, with a warning", async () => {
  const features = [" a ", null].map((name) => ({ geometry: polygon("0 0,1 0,1 1"), properties: { name } }));
  const { boundary, warnings } = await parse({ features }, { zoneField: "name" });
  expect([boundary.shape.length, boundary.zones.map(({ name }) => name)]).toEqual([2, ["a"]]);
  expect(warnings).toEqual([expect.stringContaining("in no zone: 1 of 2")]);
});

const inShapefile = (name: string) => (bytes: Uint8Array) => zipSync({ ...parts, [name]: bytes }, { level: 0 });
const alone = (bytes: Uint8Array) => bytes;

test.each<[string, Uint8Array, typeof alone]>([
  ["GeoJSON", fixture("farm.geojson"), alone],
  ["KML", fixture("farm.kml"), alone],
  ["WKT", Buffer.from("SRID=4326;MULTISURFACE(((0 0,1 0,1 1)),CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,2 0)))"), alone],
  ["zip", fixture("farm-osgb.zip"), alone],
  ["GeoPackage", geoPackage(), alone],
  ...["shp", "shx", "dbf", "prj"].map((end): [string, Uint8Array, typeof alone] => [
    end,
    parts[`farm.${end}`],
    inShapefile(`farm.${end}`),
  ]),
])("a damaged %s file gives a sound boundary or a plain refusal", async (_, original, wrap) => {
  // Most of a database is empty pages, where damage would show nothing.
  const used = Array.from(original.keys()).filter((at) => original.length < 10_000 || original[at] !== 0);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('019-e.,[]()"<> ')));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat(used.length - 1)), byte), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = Uint8Array.from(original);
    for (const [at, value] of changes) {
      bytes[used[at]] = value;
    }
    const result = await parse(wrap(bytes)).catch((thrown) => thrown);
    if (result instanceof Error) {
      expect(result).toBeInstanceOf(InputError);
    } else {
      const { shape } = result.boundary;
      expect(shape.flat(2).every(([x, y]: number[]) => Math.abs(x) <= 180 && Math.abs(y) <= 90)).toBe(true);
      expect(shape.flat().every((ring: number[][]) => String(ring[0]) === String(ring.at(-1)))).toBe(true);
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 20 });
});

test("a box is read as people write it, and may cross the antimeridian", () => {
  expect(boundsOf(boundaryOfBbox("[−1.5, 52, -1, 53]").shape)).toEqual([[-1.5, 52, -1, 53]]);
  expect(shapeHectares(boundaryOfBbox("179.5,0,-179.5,1").shape) / 100).toBeCloseTo(12308.46, 1);
});

test.each([
  ["1,2,3", /four numbers/],
  ["104,8,20,9,105,5,21,7", /decimal points/],
  ["20.9,104.8,21.7,105.5", /Did you mean 104.8,20.9,105.5,21.7\?/],
  ["105.5,20.9,104.8,21.7", /Did you mean 104.8,20.9,105.5,21.7\?/],
  ["1,5,2,4", /south lies north/],
  ["1,2,1,3", /no area/],
  ["500000,2300000,501000,2301000", /not degrees/],
])("the box %s is refused", (text, cause) => {
  expect(() => boundaryOfBbox(text)).toThrow(cause);
});
