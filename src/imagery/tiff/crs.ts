import type { Crs, GeoKeyTags } from "../../core/geo/grid.ts";
import { projectionFacts, WGS84 } from "../../core/geo/projection.ts";

/** GeoKeys by their number in OGC GeoTIFF 1.1. */
export type GeoKeys = Map<number, number | number[] | string>;

const KEY = {
  modelType: 1024,
  geographicCrs: 2048,
  datum: 2050,
  angularUnits: 2054,
  semiMajorAxis: 2057,
  semiMinorAxis: 2058,
  primeMeridian: 2061,
  projectedCrs: 3072,
  projectedCitation: 3073,
  projection: 3074,
  method: 3075,
  linearUnits: 3076,
  firstParallel: 3078,
  secondParallel: 3079,
};

/** Writers differ on which of these keys holds a parameter. */
const ORIGIN_KEYS = { lon_0: [3080, 3084, 3088], lat_0: [3081, 3085, 3089], x_0: [3082, 3086], y_0: [3083, 3087] };

const TAG = { doubles: 34736, ascii: 34737 };
const METHOD = { albers: 11, sinusoidal: 24 };
const GEOGRAPHIC = 2;
const USER_DEFINED = 32767;
const DEGREE = 9102;
const METRE = 9001;
const WGS84_DATUM = 6326;
const WEB_MERCATOR = "+proj=merc +a=6378137 +b=6378137 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +no_defs";

export function parseGeoKeys({ directory, doubles, ascii }: GeoKeyTags): GeoKeys {
  const keys: GeoKeys = new Map();
  for (let at = 4; at + 4 <= Math.min(directory.length, 4 + 4 * directory[3]); at += 4) {
    const [key, tag, count, value] = directory.slice(at, at + 4);
    if (tag === TAG.ascii) {
      keys.set(key, ascii.slice(value, value + count));
    } else if (tag === TAG.doubles) {
      keys.set(key, count === 1 ? (doubles[value] ?? Number.NaN) : doubles.slice(value, value + count));
    } else if (tag === 0) {
      keys.set(key, value);
    }
  }
  return keys;
}

function codeAt(keys: GeoKeys, key: number): number | undefined {
  const code = keys.get(key);
  return typeof code === "number" && code > 0 && code < USER_DEFINED ? code : undefined;
}

function isGeographic(keys: GeoKeys): boolean {
  const model = keys.get(KEY.modelType);
  return model === undefined ? !keys.has(KEY.projectedCrs) && !keys.has(KEY.method) : model === GEOGRAPHIC;
}

function projOfCode(epsg: number): string | undefined {
  const zone = epsg % 100;
  if ((epsg - zone === 32600 || epsg - zone === 32700) && zone >= 1 && zone <= 60) {
    return `+proj=utm +zone=${zone}${epsg > 32700 ? " +south" : ""} +datum=WGS84 +units=m +no_defs`;
  }
  return { 4326: WGS84.proj, 3857: WEB_MERCATOR }[epsg];
}

function earthOf(keys: GeoKeys): string | undefined {
  if (keys.get(KEY.geographicCrs) === WGS84.epsg || keys.get(KEY.datum) === WGS84_DATUM) {
    return "+datum=WGS84";
  }
  const radius = keys.get(KEY.semiMajorAxis);
  return radius !== undefined && radius === keys.get(KEY.semiMinorAxis) ? `+a=${radius} +b=${radius}` : undefined;
}

/** The projections of nearly all imagery, which need no database. */
function commonProj(keys: GeoKeys, epsg: number | undefined): string | undefined {
  const plainUnits =
    (keys.get(KEY.linearUnits) ?? METRE) === METRE && (keys.get(KEY.angularUnits) ?? DEGREE) === DEGREE;
  if (!plainUnits || keys.get(KEY.primeMeridian)) {
    return undefined;
  }
  if (epsg !== undefined) {
    return projOfCode(epsg);
  }
  const earth = earthOf(keys);
  if (isGeographic(keys)) {
    return earth && `+proj=longlat ${earth} +no_defs`;
  }
  const origin = Object.entries(ORIGIN_KEYS).map(
    ([name, places]) => `+${name}=${places.map((key) => keys.get(key)).find((value) => value !== undefined) ?? 0}`,
  );
  const method = {
    [METHOD.sinusoidal]: "sinu",
    [METHOD.albers]: `aea +lat_1=${keys.get(KEY.firstParallel)} +lat_2=${keys.get(KEY.secondParallel)}`,
  }[Number(keys.get(KEY.method))];
  return earth && method && `+proj=${method} ${origin.join(" ")} ${earth} +units=m +no_defs`;
}

/** The package's own typings do not resolve under Node's rules for modules. */
interface GeoKeyLibrary {
  toProj4(keys: object): { proj4: string; errors: Record<string, unknown> };
}

async function rareProj(keys: GeoKeys, epsg: number | undefined): Promise<string | undefined> {
  const spelledOut = isGeographic(keys) || keys.has(KEY.method) || codeAt(keys, KEY.projection);
  if (epsg === undefined && !spelledOut) {
    // ArcGIS, and GDAL for a projection that has no keys, put the definition in a citation.
    const citations = [...keys.values()].filter((value) => typeof value === "string");
    return /ESRI PE String = (.*\])/.exec(citations.join("\n"))?.[1];
  }
  const [library, { globals }] = await Promise.all([import("geotiff-geokeys-to-proj4"), import("geotiff")]);
  const { toProj4 } = library as unknown as GeoKeyLibrary;
  const names: Record<number, string> = globals.geoKeyNames;
  const named = Object.fromEntries([...keys].map(([key, value]) => [names[key], value]));
  const { proj4, errors } = toProj4({ ...named, GTModelTypeGeoKey: isGeographic(keys) ? GEOGRAPHIC : 1 });
  return Object.values(errors).some(Boolean) ? undefined : proj4;
}

async function resolveCrs(geoKeys: GeoKeyTags, keys: GeoKeys): Promise<Crs | undefined> {
  const epsg = codeAt(keys, isGeographic(keys) ? KEY.geographicCrs : KEY.projectedCrs);
  if (
    ![KEY.geographicCrs, KEY.datum, KEY.semiMajorAxis, KEY.projectedCrs, KEY.projectedCitation].some((key) =>
      keys.has(key),
    )
  ) {
    return undefined;
  }
  const proj = commonProj(keys, epsg) ?? (await rareProj(keys, epsg));
  if (!proj || /undefined|NaN/.test(proj)) {
    return undefined;
  }
  const crs: Crs = epsg === undefined ? { proj, geoKeys } : { proj, epsg, geoKeys };
  try {
    projectionFacts(crs);
    return crs;
  } catch {
    return undefined;
  }
}

/** An archive's files have a handful of projections between them. */
const MOST_REMEMBERED = 256;

const remembered = new Map<string, Promise<Crs | undefined>>();

/** Undefined if the keys name no projection, or one that cannot be used. */
export function crsOf(tags: GeoKeyTags, keys: GeoKeys): Promise<Crs | undefined> {
  const key = `${tags.directory}|${tags.doubles}|${tags.ascii}`;
  const crs = remembered.get(key) ?? resolveCrs(tags, keys);
  if (remembered.size >= MOST_REMEMBERED) {
    remembered.clear();
  }
  remembered.set(key, crs);
  return crs;
}
