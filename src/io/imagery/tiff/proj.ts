import { WGS84 } from "../../../core/geo/projection.ts";
import { defineGeoKeys } from "../../epsg/geokeys.ts";
import { codeAt, type GeoKeys, isGeographic, KEY, MODEL } from "./geokeys.ts";

// Only projections that have been seen to agree with GDAL are accepted. The GeoKey library gives wrong definitions,
// with no error, for others: rare units, south-facing axes, most oblique Mercators, and much that is spelled out.

const DEGREE = 9102;
const METRE = 9001;
const WGS84_DATUM = 6326;
const WEB_MERCATOR = "+proj=merc +a=6378137 +b=6378137 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +no_defs";

/** The metre, the foot and the US survey foot. */
const METRES_IN_UNIT: Record<number, number | undefined> = { [METRE]: 1, 9002: 0.3048, 9003: 1200 / 3937 };

/** Writers differ on which of these keys holds a parameter. */
const PARAMETER_KEYS = {
  firstParallel: [3078],
  secondParallel: [3079],
  longitude: [3080, 3084, 3088, 3095],
  latitude: [3081, 3085, 3089],
  easting: [3082, 3086, 3090],
  northing: [3083, 3087, 3091],
  scale: [3092, 3093],
};

type Parameters = Record<keyof typeof PARAMETER_KEYS, number>;

/** By GeoTIFF's number for a method. */
const METHODS: Record<number, ((given: Parameters) => string) | undefined> = {
  1: ({ latitude, scale }) => `tmerc +lat_0=${latitude} +k_0=${scale}`,
  8: (given) => `lcc +lat_0=${given.latitude} +lat_1=${given.firstParallel} +lat_2=${given.secondParallel}`,
  9: ({ latitude, scale }) => `lcc +lat_0=${latitude} +lat_1=${latitude} +k_0=${scale}`,
  10: ({ latitude }) => `laea +lat_0=${latitude}`,
  11: (given) => `aea +lat_0=${given.latitude} +lat_1=${given.firstParallel} +lat_2=${given.secondParallel}`,
  15: ({ latitude, scale }) => `stere +lat_0=${Math.sign(latitude) * 90} +lat_ts=${latitude} +k_0=${scale}`,
  16: ({ latitude, scale }) => `sterea +lat_0=${latitude} +k_0=${scale}`,
  24: () => "sinu",
};

const SOUND_METHOD =
  /\+proj=(longlat|tmerc|utm|lcc|laea|aea|stere|sterea|cea|cass|poly|krovak|nzmg) |\+alpha=90 |\+proj=merc (?!.*\+lat_1)/;
const UNSOUND_DETAIL = /\+axis=(?!en|ne)|\+to_meter=(?!1 |0\.3048 |0\.3048006)/;

/** `proj4` shifts no datum that a definition only names, so one is taken only if it is on a modern datum. */
const ESRI_DEFINITION = /ESRI PE String = (.*DATUM\["D_(?:WGS_?(?:19)?84|North_American_1983|ETRS_1989)".*\])/;

/** Looks keys up in the EPSG tables, which are slow to load. */
async function lookUp(model: number, keys: [number, unknown][]): Promise<string | undefined> {
  const { globals } = await import("geotiff");
  const names: Record<number, string> = globals.geoKeyNames;
  const named = Object.fromEntries(
    [[KEY.modelType, model] as const, ...keys].map(([key, value]) => [names[key], value]),
  );
  const found = await defineGeoKeys(named);
  // A PROJ string cannot express angles in grads.
  if (!found || (model === MODEL.geographic && found.angleUnit !== 1)) {
    return undefined;
  }
  return SOUND_METHOD.test(found.proj) && !UNSOUND_DETAIL.test(found.proj) ? found.proj : undefined;
}

function utm(zone: number, south: boolean): string | undefined {
  return zone >= 1 && zone <= 60 ? `+proj=utm +zone=${zone}${south ? " +south" : ""}` : undefined;
}

/** The ellipsoid and datum, as PROJ parameters. */
async function earthOf(keys: GeoKeys): Promise<string | undefined> {
  const radius = keys.get(KEY.semiMajorAxis);
  const code = codeAt(keys, KEY.geographicCrs);
  if ((keys.get(KEY.angularUnits) ?? DEGREE) !== DEGREE || !(code || codeAt(keys, KEY.datum) || radius)) {
    return undefined;
  }
  if (code === WGS84.epsg || (keys.get(KEY.datum) === WGS84_DATUM && !keys.get(KEY.primeMeridian))) {
    return "+datum=WGS84";
  }
  if (radius === keys.get(KEY.semiMinorAxis) && radius && !keys.get(KEY.primeMeridian)) {
    return `+a=${radius} +b=${radius}`;
  }
  const geodetic = [...keys].filter(([key]) => key >= KEY.geographicCrs && key < KEY.projectedCrs);
  return (await lookUp(MODEL.geographic, geodetic))?.replace(/\+(proj=\S+|axis=\S+|no_defs) ?/g, "").trim();
}

/** The projection alone, from its parameters or from GeoTIFF's number for a UTM zone. */
function methodOf(keys: GeoKeys, metres: number): string | undefined {
  const zoneCode = codeAt(keys, KEY.projection) ?? 0;
  const method = METHODS[Number(keys.get(KEY.method))];
  if (!method) {
    return utm(zoneCode - 16000, false) ?? utm(zoneCode - 16100, true);
  }
  const entries = Object.entries(PARAMETER_KEYS).map(([name, places]) => {
    const value = places.map((key) => keys.get(key)).find((each) => each !== undefined);
    return [name, Number(value ?? (name === "scale" ? 1 : 0))];
  });
  const given = Object.fromEntries(entries) as Parameters;
  return `+proj=${method(given)} +lon_0=${given.longitude} +x_0=${given.easting * metres} +y_0=${given.northing * metres}`;
}

async function projOfCode(epsg: number, keys: GeoKeys): Promise<string | undefined> {
  const units = keys.get(KEY.linearUnits);
  if ((units ?? METRE) === METRE) {
    const zone = utm(epsg - 32600, false) ?? utm(epsg - 32700, true);
    if (zone || epsg === 3857) {
      return zone ? `${zone} +datum=WGS84 +units=m +no_defs` : WEB_MERCATOR;
    }
  }
  const proj = await lookUp(MODEL.projected, [[KEY.projectedCrs, epsg]]);
  // A file may count in other units than its code does, and then its own hold.
  return units === undefined
    ? proj
    : proj?.replace(/( \+to_meter=\S+)|$/, ` +to_meter=${METRES_IN_UNIT[Number(units)]}`);
}

/** A definition for `proj4`. UTM, degrees and MODIS's sinusoidal need no table. */
export async function projOf(keys: GeoKeys): Promise<string | undefined> {
  if (isGeographic(keys)) {
    const earth = await earthOf(keys);
    return earth && `+proj=longlat ${earth} +no_defs`;
  }
  const epsg = codeAt(keys, KEY.projectedCrs);
  const metres = METRES_IN_UNIT[Number(keys.get(KEY.linearUnits) ?? METRE)];
  if (metres === undefined) {
    return undefined;
  }
  if (epsg !== undefined) {
    return projOfCode(epsg, keys);
  }
  const method = methodOf(keys, metres);
  const earth = method && (await earthOf(keys));
  if (earth) {
    return `${method} ${earth} ${metres === 1 ? "+units=m" : `+to_meter=${metres}`} +no_defs`;
  }
  // ArcGIS, and GDAL for a projection that has no keys, put the definition in a citation.
  const citations = [...keys.values()].filter((value) => typeof value === "string");
  return ESRI_DEFINITION.exec(citations.join("\n").slice(0, 5000))?.[1];
}
