/** Pictures in Web Mercator. A frame is the grid of one picture, such as a map tile. */
import { clamp } from "../rounding.ts";
import type { Box, Position } from "./geometry.ts";
import { type Crs, type Grid, intersectWindows, type Window } from "./grid.ts";
import { RADIANS_PER_DEGREE } from "./projection.ts";

const RADIUS = 6_378_137;
const WORLD_METRES = 2 * Math.PI * RADIUS;

/** Where the square map ends. */
export const LAST_LATITUDE = 85.051_128_78;

const MAP_TILE_SIZE = 256;

const WEB_MERCATOR: Crs = { proj: `+proj=merc +a=${RADIUS} +b=${RADIUS} +units=m +no_defs`, epsg: 3857 };

function toMetres([longitude, latitude]: Position): Position {
  const north = clamp(latitude, -LAST_LATITUDE, LAST_LATITUDE) * RADIANS_PER_DEGREE;
  return [RADIUS * longitude * RADIANS_PER_DEGREE, RADIUS * Math.asinh(Math.tan(north))];
}

function toDegrees([x, y]: Position): Position {
  return [x / RADIUS / RADIANS_PER_DEGREE, Math.atan(Math.sinh(y / RADIUS)) / RADIANS_PER_DEGREE];
}

function squareFrame(left: number, top: number, side: number, pixels: number): Grid {
  const pixel = side / pixels;
  return { crs: WEB_MERCATOR, left, top, pixelWidth: pixel, pixelHeight: pixel, width: pixels, height: pixels };
}

/** An XYZ tile: x counts east from 180° west, and y south from the top. */
export function tileFrame(zoom: number, x: number, y: number): Grid {
  const side = WORLD_METRES / 2 ** zoom;
  return squareFrame(x * side - WORLD_METRES / 2, WORLD_METRES / 2 - y * side, side, MAP_TILE_SIZE);
}

/** The ground that a pixel of a frame spans at a latitude. */
export function groundMetres(frame: Grid, latitude: number): number {
  return frame.pixelWidth * Math.cos(clamp(latitude, -LAST_LATITUDE, LAST_LATITUDE) * RADIANS_PER_DEGREE);
}

/** A square with the box in its middle, `spread` times as wide, and at least `leastMetres` wide on the ground. */
export function frameRound(box: Box, size: { spread: number; leastMetres: number; pixels: number }): Grid {
  const [left, bottom] = toMetres([box[0], box[1]]);
  const [right, top] = toMetres([box[2] + (box[0] > box[2] ? 360 : 0), box[3]]);
  const least = size.leastMetres / Math.cos(toDegrees([0, (top + bottom) / 2])[1] * RADIANS_PER_DEGREE);
  const side = clamp(size.spread * Math.max(right - left, top - bottom), least, WORLD_METRES);
  return squareFrame((left + right - side) / 2, (top + bottom + side) / 2, side, size.pixels);
}

/** West exceeds east across the antimeridian. */
export function boxOfFrame({ left, top, width, height, pixelWidth }: Grid): Box {
  const [west, north] = toDegrees([left, top]);
  const [east, south] = toDegrees([left + width * pixelWidth, top - height * pixelWidth]);
  return [west < -180 ? west + 360 : west, south, east > 180 ? east - 360 : east, north];
}

/** The column and row of a longitude and latitude. */
export function placeInFrame(frame: Grid, position: Position): Position {
  const [x, y] = toMetres(position);
  return [(x - frame.left) / frame.pixelWidth, (frame.top - y) / frame.pixelHeight];
}

/** A frame may reach past the antimeridian, where the world begins again. */
export const TURNS = [0, -360, 360];

/** The parts of a frame that boxes of longitude and latitude touch. */
export function windowsUnder(frame: Grid, boxes: Box[]): Window[] {
  const whole = { column: 0, row: 0, width: frame.width, height: frame.height };
  return boxes.flatMap(([west, south, east, north]) =>
    TURNS.flatMap((turn) => {
      const [column, row] = placeInFrame(frame, [west + turn, north]).map(Math.floor);
      const [right, bottom] = placeInFrame(frame, [east + turn, south]).map(Math.ceil);
      return intersectWindows(whole, { column, row, width: right - column, height: bottom - row }) ?? [];
    }),
  );
}
