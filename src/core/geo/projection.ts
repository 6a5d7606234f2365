import { InputError, messageOf } from "../errors.ts";
import { clamp } from "../rounding.ts";
import type { Position } from "./geometry.ts";
import type { Crs } from "./grid.ts";
import { proj4 } from "./proj4.ts";

export type Transform = (position: Position) => Position;

export const WGS84: Crs = { proj: "+proj=longlat +datum=WGS84 +no_defs", epsg: 4326 };

export const RADIANS_PER_DEGREE = Math.PI / 180;

/** What the geometry needs to know of a projection, however it was spelled. */
export interface ProjectionFacts {
  kind: "geographic" | "transverse" | "sinusoidal" | "other";
  /** Degrees east of Greenwich. The map's seam lies opposite. */
  centralMeridian: number;
  /** Along the equator, for degrees. */
  metresPerUnit: number;
}

/** The fields of a parsed `proj4` projection that its typings leave out. */
interface Parsed {
  names: string[];
  a: number;
  sphere?: boolean;
  long0?: number;
  lat0?: number;
  from_greenwich?: number;
  to_meter?: number;
  datum: { datum_type: number };
}

type Projection = InstanceType<typeof proj4.Proj>;

/** `proj4`'s datum type under which latitudes are carried over as they are. */
const NO_DATUM_SHIFT = 5;

/** Definitions agree if they put points within a centimetre: headers round their constants, and no pixel is so small. */
const SAME_PLACE_METRES = 0.01;

const projections = new Map<string, Projection & Parsed>();
const transforms = new Map<string, Transform>();
const sameness = new Map<string, boolean>();

function cached<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

function parse(crs: Crs): Projection & Parsed {
  return cached(projections, crs.proj, () => {
    try {
      const projection = new proj4.Proj(crs.proj) as Projection & Parsed;
      if (projection.sphere) {
        // MODIS and web maps put WGS 84 latitudes straight on their spheres. A shift would move them by up to 21 km.
        projection.datum = { ...projection.datum, datum_type: NO_DATUM_SHIFT };
      }
      return projection;
    } catch (thrown) {
      throw new InputError(`This projection is not supported (${messageOf(thrown).slice(0, 200)})`);
    }
  });
}

/** Throws an `InputError` for a definition that cannot be used. */
export function projectionFacts(crs: Crs): ProjectionFacts {
  const { names, a, long0, from_greenwich, to_meter } = parse(crs);
  if (names.includes("longlat")) {
    return { kind: "geographic", centralMeridian: 0, metresPerUnit: a * RADIANS_PER_DEGREE };
  }
  const transverse = names.some((name) => ["utm", "tmerc", "etmerc"].includes(name));
  return {
    kind: transverse ? "transverse" : names.includes("sinu") ? "sinusoidal" : "other",
    centralMeridian: ((long0 ?? 0) + (from_greenwich ?? 0)) / RADIANS_PER_DEGREE,
    metresPerUnit: to_meter ?? 1,
  };
}

/** As `transformer`, but a position in the blank corners of a sinusoidal map moves to the edge of the world. */
export function clampingTransformer(from: Crs, to: Crs): Transform {
  return cached(transforms, `clamping\n${from.proj}\n${to.proj}`, () => {
    const source = parse(from);
    const target = parse(to);
    const fromDegrees = projectionFacts(from).kind === "geographic";
    const identical = from.proj === to.proj;
    return ([x, y]) => {
      if (!Number.isFinite(x + y) || (fromDegrees && Math.abs(y) > 90)) {
        return [Number.NaN, Number.NaN];
      }
      try {
        const point = identical ? { x, y } : proj4.transform(source, target, { x, y }, false);
        return [point?.x ?? Number.NaN, point?.y ?? Number.NaN];
      } catch {
        return [Number.NaN, Number.NaN];
      }
    };
  });
}

/**
 * Converts positions, always as x then y. The result is not finite outside a projection's domain.
 * Longitudes of a geographic system are not wrapped: `pixelMapper` does that for a grid.
 */
export function transformer(from: Crs, to: Crs): Transform {
  const convert = clampingTransformer(from, to);
  if (from.proj === to.proj || projectionFacts(from).kind !== "sinusoidal") {
    return convert;
  }
  return cached(transforms, `strict\n${from.proj}\n${to.proj}`, () => {
    const toDegrees = clampingTransformer(from, WGS84);
    const fromDegrees = clampingTransformer(WGS84, from);
    return (position) => {
      const back = fromDegrees(toDegrees(position));
      const onTheWorld = Math.hypot(back[0] - position[0], back[1] - position[1]) < SAME_PLACE_METRES;
      return onTheWorld ? convert(position) : [Number.NaN, Number.NaN];
    };
  });
}

/** Whether two definitions give the same coordinates to the same places, judged on points about their origin. */
export function sameCrs(one: Crs, other: Crs): boolean {
  return one.proj === other.proj || cached(sameness, `${one.proj}\n${other.proj}`, () => agree(one, other));
}

function agree(one: Crs, other: Crs): boolean {
  const { centralMeridian, metresPerUnit } = projectionFacts(one);
  const latitude = clamp((parse(one).lat0 ?? 0) / RADIANS_PER_DEGREE, -70, 70);
  const probes: Position[] = [
    [centralMeridian + 1, latitude + 1],
    [centralMeridian - 3, latitude + 15],
    [centralMeridian + 4, latitude - 12],
  ];
  return probes.every((probe) => {
    const [x, y] = transformer(WGS84, one)(probe);
    const [otherX, otherY] = transformer(WGS84, other)(probe);
    return Math.hypot(x - otherX, y - otherY) * metresPerUnit < SAME_PLACE_METRES;
  });
}

/** The same meridian, written within half a turn of `centre`. Both ends of that range stay as they are. */
export function longitudeNear(longitude: number, centre: number): number {
  const away = longitude - centre;
  return Math.abs(away) <= 180 + 1e-9 ? longitude : longitude - 360 * Math.round(away / 360);
}

/** Of GRS 80 and WGS 84, in metres. */
const MODERN_SEMI_MAJOR = 6378137;

/** A datum on any other ellipsoid than those is not centred on the Earth, and needs a shift to WGS 84. */
export function isOldEllipsoid(semiMajor: number): boolean {
  return Math.abs(semiMajor - MODERN_SEMI_MAJOR) > 1;
}
