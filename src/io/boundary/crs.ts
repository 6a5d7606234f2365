import { InputError } from "../../core/errors.ts";
import type { Position } from "../../core/geo/geometry.ts";
import { proj4 } from "../../core/geo/proj4.ts";
import { isOldEllipsoid, RADIANS_PER_DEGREE, type Transform } from "../../core/geo/projection.ts";
import { defineEpsgCode } from "../epsg/codes.ts";
import { datumShift } from "../epsg/datum.ts";
import { axesOf, respell, trueScaleLatitude } from "./dialects.ts";
import { excerpt, type Reading } from "./reading.ts";

/** How a file's coordinates become WGS 84. */
export interface FileCrs {
  geographic: boolean;
  toLonLat: Transform;
}

interface Definition {
  /** A PROJ string or WKT. */
  text: string;
  /** An EPSG code or a datum's name. Absent if the text says all there is to know about the datum. */
  datum?: number | string;
  /** Degrees in a unit, should the system be geographic. */
  angleUnit: number;
}

/** A parsed `proj4` projection, with the fields that its typings leave out. */
type Projection = InstanceType<typeof proj4.Proj> & {
  a: number;
  b: number;
  sphere?: boolean;
  datumCode?: string;
  lat_ts?: number;
};

export const LON_LAT: FileCrs = { geographic: true, toLonLat: (position) => position };

const WGS84_NAMES = /^((.*[:/])?CRS:?84h?|WGS[ _]?(19)?84)$/i;
const EPSG_CODE = /^(?:.*EPSG(?:.*[:/#])?\s*|ESRI:+)?(\d{4,6})$/i;
const WEB_MERCATOR_ALIASES = [900913, 102100, 102113, 3785];

/** Characters. Real WKT has a few thousand at most, and patterns are run over all of it. */
const LONGEST_DEFINITION = 20_000;

function unsupported(name: string): InputError {
  return new InputError(
    `its projection, ${excerpt(name)}, is unknown or not supported. ` +
      "Name it with --crs, as in --crs EPSG:32648, or save the file in WGS 84 (EPSG:4326).",
  );
}

async function defineCode(code: number): Promise<Definition> {
  const found = await defineEpsgCode(code);
  if (!found) {
    throw unsupported(`EPSG:${code}`);
  }
  return { text: found.proj, datum: code, angleUnit: found.angleUnit };
}

async function define(text: string): Promise<Definition> {
  const code = Number(EPSG_CODE.exec(text)?.[1]);
  if (code) {
    return defineCode(WEB_MERCATOR_ALIASES.includes(code) ? 3857 : code);
  }
  if (text.startsWith("+")) {
    // `proj4` knows NAD27 only by grid files that it does not ship.
    return { text, datum: /\+datum=NAD27/i.test(text) ? 4267 : undefined, angleUnit: 1 };
  }
  const radians = Number(/(?<!LENGTH)UNIT\s*\[\s*"[^"]*"\s*,\s*([\d.e-]+)/i.exec(text)?.[1] ?? RADIANS_PER_DEGREE);
  const datum = /TOWGS84/i.test(text) ? undefined : /DATUM\s*\[\s*"([^"]*)"/i.exec(text)?.[1];
  return { text: respell(text), datum, angleUnit: Number((radians / RADIANS_PER_DEGREE).toPrecision(9)) };
}

function parse(text: string, name: string): Projection {
  try {
    const projection = new proj4.Proj(text) as Projection;
    const trueScale = trueScaleLatitude(text, projection.names);
    if (trueScale !== undefined) {
      projection.lat_ts = trueScale * RADIANS_PER_DEGREE;
      projection.init();
    }
    return projection;
  } catch {
    throw unsupported(name);
  }
}

function converter(source: Projection, axes: Transform, unit: number): Transform {
  const target = new proj4.Proj("WGS84");
  return (position) => {
    const [x, y] = axes(position);
    try {
      const point = proj4.transform(source, target, { x: x * unit, y: y * unit }, false);
      return [point?.x ?? Number.NaN, point?.y ?? Number.NaN];
    } catch {
      return [Number.NaN, Number.NaN];
    }
  };
}

function setDatum(projection: Projection, shift: string | undefined): void {
  const ellipsoid = `+proj=longlat +a=${projection.a} +b=${projection.b}`;
  projection.datum = new proj4.Proj(shift ? `${ellipsoid} +towgs84=${shift}` : ellipsoid).datum;
  projection.datumCode = undefined;
}

/** `name` is an EPSG code in any spelling, a PROJ string or WKT. `sample`, a position in the file, picks the datum shift. */
export async function resolveCrs(name: string, sample: Position, reading: Reading): Promise<FileCrs> {
  if (name.length > LONGEST_DEFINITION) {
    throw unsupported(name);
  }
  if (WGS84_NAMES.test(name) || EPSG_CODE.exec(name)?.[1] === "4326") {
    return LON_LAT;
  }
  const { text, datum, angleUnit } = await define(name);
  const projection = parse(text, name);
  const geographic = projection.names.includes("longlat");
  const toLonLat = converter(projection, axesOf(text, projection.names), geographic ? angleUnit : 1);
  if (projection.sphere) {
    setDatum(projection, undefined);
  } else if (datum !== undefined) {
    setDatum(projection, undefined);
    const shift = datumShift(datum, toLonLat(sample));
    setDatum(projection, shift);
    if (!shift && isOldEllipsoid(projection.a)) {
      reading.warn(
        `no shift to WGS 84 is known for its datum (${excerpt(String(datum))}), so it may lie some hundreds of ` +
          "metres off. Check it on the map, or give --crs a PROJ string with +towgs84.",
      );
    }
  }
  return { geographic, toLonLat };
}
