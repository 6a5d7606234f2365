import { InputError } from "../../../core/errors.ts";
import type { Crs, GeoKeyTags, Grid } from "../../../core/geo/grid.ts";
import { ascii, doubles, type Field, shorts } from "./directory.ts";

// The numbers are those of OGC GeoTIFF 1.1.
const TAG = { pixelScale: 33550, tiePoint: 33922, keys: 34735, doubles: 34736, ascii: 34737 };
const KEY = {
  modelType: 1024,
  rasterType: 1025,
  geographicCrs: 2048,
  datum: 2050,
  angularUnits: 2054,
  ellipsoid: 2056,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  projectedCrs: 3072,
  projection: 3074,
  method: 3075,
  linearUnits: 3076,
  falseEasting: 3082,
  falseNorthing: 3083,
  centreLongitude: 3088,
};
const MODEL = { projected: 1, geographic: 2 };
const RASTER = { pixelIsArea: 1, pixelIsPoint: 2 };
const USER_DEFINED = 32767;
const DEGREE = 9102;
const METRE = 9001;
const SINUSOIDAL = 24;
const KEY_VERSION = [1, 1, 0];

/** The key, the tag that holds its value (0 for the entry itself), the count, and the value or its index. */
type Entry = number[];

function shortKey(key: number, value: number): Entry {
  return [key, 0, 1, value];
}

function directoryOf(entries: Entry[], version: number[] = KEY_VERSION): number[] {
  return [...version, entries.length, ...entries.toSorted((one, other) => one[0] - other[0]).flat()];
}

function parameter(proj: string, name: string): number | undefined {
  const match = new RegExp(`\\+${name}=(\\S+)`).exec(proj);
  return match ? Number(match[1]) : undefined;
}

/** MODIS's projection has no EPSG code, so it is spelled out. */
function sinusoidalKeys(proj: string, radius: number): GeoKeyTags {
  const numbers = [
    [KEY.semiMajorAxis, radius],
    [KEY.semiMinorAxis, parameter(proj, "b") ?? radius],
    [KEY.falseEasting, parameter(proj, "x_0") ?? 0],
    [KEY.falseNorthing, parameter(proj, "y_0") ?? 0],
    [KEY.centreLongitude, parameter(proj, "lon_0") ?? 0],
  ];
  const spelledOut = [KEY.geographicCrs, KEY.datum, KEY.ellipsoid, KEY.projectedCrs, KEY.projection];
  const directory = directoryOf([
    shortKey(KEY.modelType, MODEL.projected),
    shortKey(KEY.angularUnits, DEGREE),
    shortKey(KEY.method, SINUSOIDAL),
    shortKey(KEY.linearUnits, METRE),
    ...spelledOut.map((key) => shortKey(key, USER_DEFINED)),
    ...numbers.map(([key], index) => [key, TAG.doubles, 1, index]),
  ]);
  return { directory, doubles: numbers.map(([, value]) => value), ascii: "" };
}

function keysOf(crs: Crs): GeoKeyTags {
  if (crs.geoKeys) {
    return crs.geoKeys;
  }
  if (crs.epsg !== undefined) {
    const entries = /\+proj=(longlat|latlong)\b/.test(crs.proj)
      ? [shortKey(KEY.modelType, MODEL.geographic), shortKey(KEY.geographicCrs, crs.epsg)]
      : [shortKey(KEY.modelType, MODEL.projected), shortKey(KEY.projectedCrs, crs.epsg)];
    return { directory: directoryOf(entries), doubles: [], ascii: "" };
  }
  const radius = parameter(crs.proj, "R") ?? parameter(crs.proj, "a");
  if (/\+proj=sinu\b/.test(crs.proj) && radius !== undefined) {
    return sinusoidalKeys(crs.proj, radius);
  }
  throw new InputError(`The projection "${crs.proj}" cannot be written to a GeoTIFF, as it has no EPSG code.`);
}

/** Keys kept from a source say how that file was anchored, which need not be how this one is. */
function withRasterType(directory: number[], pixelIsPoint: boolean): number[] {
  const entries = Array.from({ length: directory[3] }, (_, index) => directory.slice(4 + 4 * index, 8 + 4 * index));
  const rasterType = shortKey(KEY.rasterType, pixelIsPoint ? RASTER.pixelIsPoint : RASTER.pixelIsArea);
  // Some writers pad the directory with entries of key 0.
  const others = entries.filter(([key]) => key > 0 && key !== KEY.rasterType);
  return directoryOf([...others, rasterType], directory.slice(0, 3));
}

/** The fields that place a grid on Earth. With `pixelIsPoint`, the tie point is the first pixel's centre. */
export function georeferenceFields(grid: Grid, pixelIsPoint: boolean): Field[] {
  const keys = keysOf(grid.crs);
  const inset = pixelIsPoint ? 0.5 : 0;
  return [
    doubles(TAG.pixelScale, [grid.pixelWidth, grid.pixelHeight, 0]),
    doubles(TAG.tiePoint, [0, 0, 0, grid.left + inset * grid.pixelWidth, grid.top - inset * grid.pixelHeight, 0]),
    shorts(TAG.keys, withRasterType(keys.directory, pixelIsPoint)),
    ...(keys.doubles.length > 0 ? [doubles(TAG.doubles, keys.doubles)] : []),
    ...(keys.ascii.length > 0 ? [ascii(TAG.ascii, keys.ascii)] : []),
  ];
}
