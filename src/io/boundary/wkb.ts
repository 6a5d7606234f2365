import type { Position } from "../../core/geo/geometry.ts";
import { damaged, MAX_NESTING, type Reading } from "./reading.ts";
import { GEOMETRY_TYPES, hasPositions, type SimpleFeature } from "./simple-features.ts";

/** Heights and measures are marked by these bits in extended WKB, and by thousands added to the type in ISO WKB. */
const [HAS_HEIGHT, HAS_MEASURE, TYPE_BITS] = [0x80000000, 0x40000000, 0x0fffffff];

/** Well-known binary. Bytes that end too soon throw a `RangeError`. */
export function parseWkb(bytes: Uint8Array, reading: Reading): SimpleFeature {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  let littleEndian = true;

  const integer = (): number => {
    at += 4;
    return view.getUint32(at - 4, littleEndian);
  };

  const repeat = <Item>(count: number, read: () => Item): Item[] => {
    if (count > (bytes.length - at) / 4) {
      throw damaged("as a GeoPackage", "a geometry is cut short");
    }
    reading.countVertices(count);
    return Array.from({ length: count }, read);
  };

  const positions = (count: number, dimensions: number): Position[] =>
    repeat(count, () => {
      const position: Position = [view.getFloat64(at, littleEndian), view.getFloat64(at + 8, littleEndian)];
      at += 8 * dimensions;
      return position;
    });

  const geometry = (depth: number): SimpleFeature => {
    littleEndian = view.getUint8(at++) === 1;
    const code = integer();
    const type = GEOMETRY_TYPES[(code & TYPE_BITS) % 1000];
    const extra = [0, 1, 1, 2][Math.floor((code & TYPE_BITS) / 1000)];
    if (!type || extra === undefined || depth > MAX_NESTING) {
      throw damaged("as a GeoPackage", `geometry of type ${code} is not a point, a line or a polygon`);
    }
    const dimensions = 2 + extra + (code & HAS_HEIGHT ? 1 : 0) + (code & HAS_MEASURE ? 1 : 0);
    if (type === "POINT") {
      // An empty point is written as one whose coordinates are not numbers.
      return { type, positions: positions(1, dimensions).filter(([x]) => !Number.isNaN(x)), parts: [] };
    }
    if (hasPositions(type)) {
      return { type, positions: positions(integer(), dimensions), parts: [] };
    }
    const ring = (): SimpleFeature => ({ type: "LINESTRING", positions: positions(integer(), dimensions), parts: [] });
    return { type, positions: [], parts: repeat(integer(), type === "POLYGON" ? ring : () => geometry(depth + 1)) };
  };

  return geometry(0);
}
