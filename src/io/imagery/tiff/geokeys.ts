import type { GeoKeyTags } from "../../../core/geo/grid.ts";

/** GeoKeys by their number in OGC GeoTIFF 1.1. */
export type GeoKeys = Map<number, number | number[] | string>;

export const KEY = {
  modelType: 1024,
  rasterType: 1025,
  geographicCrs: 2048,
  datum: 2050,
  angularUnits: 2054,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  primeMeridian: 2061,
  projectedCrs: 3072,
  projection: 3074,
  method: 3075,
  linearUnits: 3076,
};

export const MODEL = { projected: 1, geographic: 2 };

const TAG = { doubles: 34736, ascii: 34737 };
const USER_DEFINED = 32767;

export function parseGeoKeys({ directory, doubles, ascii }: GeoKeyTags): GeoKeys {
  const keys: GeoKeys = new Map();
  for (let at = 4; at + 4 <= Math.min(directory.length, 4 + 4 * directory[3]); at += 4) {
    const [key, tag, count, value] = directory.slice(at, at + 4);
    if (tag === TAG.ascii) {
      keys.set(key, ascii.slice(value, value + count));
    } else if (tag === TAG.doubles) {
      // No key has more numbers than the seven of a datum shift.
      keys.set(key, count === 1 ? (doubles[value] ?? Number.NaN) : doubles.slice(value, value + Math.min(count, 7)));
    } else if (tag === 0) {
      keys.set(key, value);
    }
  }
  return keys;
}

/** The EPSG code in a key, unless the thing is spelled out. */
export function codeAt(keys: GeoKeys, key: number): number | undefined {
  const code = keys.get(key);
  return typeof code === "number" && code > 0 && code < USER_DEFINED ? code : undefined;
}

export function isGeographic(keys: GeoKeys): boolean {
  const model = keys.get(KEY.modelType);
  return model === undefined ? !keys.has(KEY.projectedCrs) && !keys.has(KEY.method) : model === MODEL.geographic;
}
