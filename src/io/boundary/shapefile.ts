import { InputError } from "../../core/errors.ts";
import type { Position, Ring, Shape } from "../../core/geo/geometry.ts";
import { assignHoles, signedArea } from "../../core/geo/shape.ts";
import { readDbf } from "./dbf.ts";
import { addFeature, damaged, type Feature, type Geometry, type Layer, type Reading } from "./reading.ts";
import { closeRing } from "./rings.ts";
import { decode } from "./text.ts";

/** The bytes of the file beside this one that has the given extension, if there is one. */
export type Sidecars = (extension: string) => Promise<Buffer | undefined>;

// Offsets and type numbers are from the ESRI Shapefile Technical Description (1998).
const FILE_CODE = 9994;
const HEADER_BYTES = 100;
const MULTIPATCH = 31;
const [NULL, POINT, LINE, POLYGON, MULTIPOINT] = [0, 1, 3, 5, 8];

export function isShapefile(bytes: Buffer): boolean {
  return bytes.length >= 4 && bytes.readInt32BE(0) === FILE_CODE;
}

/** Types with heights or measures are numbered 10 and 20 higher, and keep those after their x and y. */
export function holdsPolygons(bytes: Buffer): boolean {
  return bytes.length >= HEADER_BYTES && bytes.readInt32LE(32) % 10 === POLYGON;
}

function broken(cause: string): InputError {
  return damaged("as a Shapefile", cause);
}

function readPositions(record: Buffer, offset: number, count: number, reading: Reading): Position[] {
  if (count < 0 || offset + 16 * count > record.length) {
    throw broken("a shape is cut short");
  }
  reading.countVertices(count);
  return Array.from({ length: count }, (_, at) => [
    record.readDoubleLE(offset + 16 * at),
    record.readDoubleLE(offset + 16 * at + 8),
  ]);
}

function readParts(record: Buffer, reading: Reading): Position[][] {
  const parts = record.readUInt32LE(36);
  const positions = readPositions(record, 44 + 4 * parts, record.readInt32LE(40), reading);
  if (parts > positions.length) {
    throw broken("a shape has more parts than points");
  }
  const starts = Array.from({ length: parts }, (_, part) => record.readUInt32LE(44 + 4 * part));
  if (starts.some((start, part) => start > (starts[part + 1] ?? positions.length))) {
    throw broken("a shape's parts are out of order");
  }
  return starts.map((start, part) => positions.slice(start, starts[part + 1]));
}

/** Outer rings should run clockwise, but some writers turn all of them round. The largest ring shows which way is out. */
function groupRings(parts: Position[][]): Shape {
  const rings: Ring[] = parts.map(closeRing).filter((ring) => ring.length > 3);
  const areas = rings.map(signedArea);
  const largest = areas.reduce((most, area) => (Math.abs(area) > Math.abs(most) ? area : most), 0);
  const { shape, strays } = assignHoles(
    rings.filter((_, at) => !(areas[at] * largest < 0)),
    rings.filter((_, at) => areas[at] * largest < 0),
  );
  return [...shape, ...strays.map((ring) => [ring])];
}

function readRecord(into: Geometry, record: Buffer, reading: Reading): void {
  const type = record.readInt32LE(0);
  if (type === MULTIPATCH) {
    throw new InputError("it holds 3D multipatches. Save their footprints as polygons.");
  }
  if (type % 10 === POINT) {
    into.points = readPositions(record, 4, 1, reading);
  } else if (type % 10 === MULTIPOINT) {
    into.points = readPositions(record, 40, record.readInt32LE(36), reading);
  } else if (type % 10 === LINE) {
    into.lines = readParts(record, reading);
  } else if (type % 10 === POLYGON) {
    into.shape = groupRings(readParts(record, reading));
  } else if (type !== NULL) {
    throw broken(`${type} is not a type of shape`);
  }
}

/** Editors leave old shapes behind in the .shp, so the index is followed where there is one. */
function* recordOffsets(shp: Buffer, shx: Buffer | undefined): Generator<number> {
  if (shx && isShapefile(shx) && shx.length === 2 * shx.readUInt32BE(24)) {
    for (let at = HEADER_BYTES; at < shx.length; at += 8) {
      yield 2 * shx.readUInt32BE(at);
    }
  } else {
    for (let at = HEADER_BYTES; at < 2 * shp.readUInt32BE(24); at += 8 + 2 * shp.readUInt32BE(at + 4)) {
      yield at;
    }
  }
}

export async function readShapefile(shp: Buffer, sidecars: Sidecars, reading: Reading): Promise<Layer> {
  if (shp.length < HEADER_BYTES || 2 * shp.readUInt32BE(24) > shp.length) {
    throw broken("the .shp is cut short");
  }
  const features: Feature[] = [];
  for (const at of recordOffsets(shp, await sidecars("shx"))) {
    readRecord(addFeature(features), shp.subarray(at + 8, at + 8 + 2 * shp.readUInt32BE(at + 4)), reading);
  }
  const dbf = await sidecars("dbf");
  if (!dbf) {
    reading.warn("its .dbf is missing, so it has no fields.");
    return { features };
  }
  const cpg = await sidecars("cpg");
  const rows = readDbf(dbf, cpg && decode(cpg, "utf8").trim(), reading);
  if (rows.length !== features.length) {
    throw broken(`the .shp has ${features.length} shapes, but the .dbf has ${rows.length} rows`);
  }
  return { features: rows.flatMap((properties, at) => (properties ? [{ ...features[at], properties }] : [])) };
}
