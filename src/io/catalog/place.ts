/** Which of a catalog's scenes and tiles may lie over a region. It errs towards more: the file's header decides. */
import { clipShape } from "../../core/geo/clip.ts";
import type { Box, Position, Shape } from "../../core/geo/geometry.ts";
import { boundsOf } from "../../core/geo/overlap.ts";
import { RADIANS_PER_DEGREE } from "../../core/geo/projection.ts";
import { boxOfRing } from "../../core/geo/shape.ts";

/** Boxes are widened to multiples of this many degrees, so that the passes over one place share one answer. */
const STEP = 0.05;

/** In degrees of latitude: a little more than a Landsat scene is across. */
const SCENE_REACH = 2.5;

const SLIVER = 0.01;

/** A test of whether a box meets the shape. Its west may exceed its east, and its longitudes may run past ±180. */
export function boxTest(shape: Shape): (box: Box) => boolean {
  const answers = new Map<string, boolean>();
  const down = (degrees: number): number => (Math.ceil(degrees / STEP) - 1) * STEP;
  const up = (degrees: number): number => (Math.floor(degrees / STEP) + 1) * STEP;
  return (box) => {
    const [west, south, east, north] = [
      down(box[0]),
      down(box[1]),
      up(box[2] < box[0] ? box[2] + 360 : box[2]),
      up(box[3]),
    ];
    const key = `${west} ${south} ${east} ${north}`;
    const meets =
      answers.get(key) ??
      [0, -360, 360].some((turn) => clipShape(shape, [west + turn, south, east + turn, north]).length > 0);
    answers.set(key, meets);
    return meets;
  };
}

/**
 * The boxes to search, none of which crosses the antimeridian. Near it, a sliver of the far side is searched too:
 * a catalog that writes 179.6 as -180.4 finds that scene only from there.
 */
export function searchBoxes(shape: Shape): Box[] {
  return boundsOf(shape).flatMap((box): Box[] => {
    const [west, south, east, north] = box;
    const reach = SCENE_REACH / Math.cos(Math.min(85, Math.max(-south, north)) * RADIANS_PER_DEGREE);
    const [low, high] = [Math.max(-90, south - SCENE_REACH), Math.min(90, north + SCENE_REACH)];
    const beyondEast: Box[] = east > 180 - reach ? [[-180, low, -180 + SLIVER, high]] : [];
    const beyondWest: Box[] = west < -180 + reach ? [[180 - SLIVER, low, 180, high]] : [];
    return [box, ...beyondEast, ...beyondWest];
  });
}

function twoDigits(number: number): string {
  return String(number).padStart(2, "0");
}

/** Such as `h27v06`. A tile is 10° of latitude high, and 10° of longitude times the latitude's cosine wide. */
export function modisTiles(shape: Shape): string[] {
  const tiles = new Set<string>();
  for (let south = -90; south < 90; south++) {
    for (const [ring] of clipShape(shape, [-180, south, 180, south + 1])) {
      const [west, low, east, high] = boxOfRing(ring);
      const xs = [low, high].flatMap((latitude) =>
        [west, east].map((x) => x * Math.cos(latitude * RADIANS_PER_DEGREE)),
      );
      const column = (x: number): number => Math.min(35, Math.floor(x / 10) + 18);
      for (let h = column(Math.min(...xs)); h <= column(Math.max(...xs)); h++) {
        tiles.add(`h${twoDigits(h)}v${twoDigits(8 - Math.floor(south / 10))}`);
      }
    }
  }
  return [...tiles].sort();
}

/** Landsat's second Worldwide Reference System. Rows past 122 are passed at night. */
const WRS = {
  paths: 233,
  rows: 248,
  dayRows: 122,
  equatorRow: 60,
  firstLongitude: -64.6,
  inclination: 98.2,
  cycleDays: 16,
};

/** The square of WGS 84's polar over its equatorial radius. */
const SQUARED_AXIS_RATIO = 0.993_305_62;

/** In degrees of latitude, 130 km: half the box round a tilted scene of 185 by 180 km, and the drift of the orbit. */
const HALF_SCENE = 1.17;

/** The nominal centre of a scene, from a circular orbit over a turning Earth. */
export function sceneCentre(path: number, row: number): Position {
  const travelled = (2 * Math.PI * (row - WRS.equatorRow)) / WRS.rows;
  const inclination = WRS.inclination * RADIANS_PER_DEGREE;
  const geocentric = Math.asin(-Math.sin(travelled) * Math.sin(inclination));
  const along = Math.atan2(-Math.sin(travelled) * Math.cos(inclination), Math.cos(travelled));
  const turned = (travelled * WRS.cycleDays) / WRS.paths;
  const longitude = WRS.firstLongitude - ((path - 1) * 360) / WRS.paths - (along + turned) / RADIANS_PER_DEGREE;
  return [((longitude + 900) % 360) - 180, Math.atan(Math.tan(geocentric) / SQUARED_AXIS_RATIO) / RADIANS_PER_DEGREE];
}

/** Such as `127/045`. */
export function landsatPlaces(shape: Shape): string[] {
  const meets = boxTest(shape);
  const places: string[] = [];
  for (let row = 1; row <= WRS.dayRows; row++) {
    const [, latitude] = sceneCentre(1, row);
    const [south, north] = [latitude - HALF_SCENE, latitude + HALF_SCENE];
    const half = HALF_SCENE / Math.cos(Math.max(-south, north) * RADIANS_PER_DEGREE);
    const paths = meets([-180, south, 180, north]) ? WRS.paths : 0;
    for (let path = 1; path <= paths; path++) {
      const [longitude] = sceneCentre(path, row);
      if (meets([longitude - half, south, longitude + half, north])) {
        places.push([path, row].map((number) => String(number).padStart(3, "0")).join("/"));
      }
    }
  }
  return places.sort();
}
