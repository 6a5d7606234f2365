import { wrapShape } from "./clip.ts";
import { convertRing, type Fidelity } from "./densify.ts";
import type { Position, Shape } from "./geometry.ts";
import type { Grid } from "./grid.ts";
import { longitudeNear, projectionFacts, type Transform, transformer, WGS84 } from "./projection.ts";

// A position in pixel space is a column and a row, counted from the grid's outer corner. Centres lie at halves.

/** Rounding to a millionth of a pixel keeps floating-point noise from deciding on a centre that lies on an edge. */
const STEPS_PER_PIXEL = 2 ** 20;

/** An edge of 0.0005° (55 m) bends by under a millimetre, away from the poles. */
const TO_PIXELS: Fidelity = { tolerance: 1e-4, shortest: 0.0005, longest: 1 };

export function mapPosition(grid: Grid, [column, row]: Position): Position {
  return [grid.left + column * grid.pixelWidth, grid.top - row * grid.pixelHeight];
}

function pixelPosition(grid: Grid, x: number, y: number): Position {
  return [(x - grid.left) / grid.pixelWidth, (grid.top - y) / grid.pixelHeight];
}

/** The longitude in the middle of a grid's map. A geographic grid that runs past ±180° carries its own map with it. */
export function middleMeridian(grid: Grid): number {
  const { kind, centralMeridian } = projectionFacts(grid.crs);
  const right = grid.left + grid.width * grid.pixelWidth;
  const overhang = Math.max(-180 - grid.left, right - 180);
  return kind === "geographic" && overhang > grid.pixelWidth / 2 ? (grid.left + right) / 2 : centralMeridian;
}

/** From one grid's pixel space to another's, whichever way each writes its longitudes. */
export function pixelMapper(from: Grid, to: Grid): Transform {
  const convert = transformer(from.crs, to.crs);
  const wraps = projectionFacts(to.crs).kind === "geographic";
  const middle = to.left + (to.width * to.pixelWidth) / 2;
  return (position) => {
    const [x, y] = convert(mapPosition(from, position));
    return pixelPosition(to, wraps ? longitudeNear(x, middle) : x, y);
  };
}

/** From longitude and latitude to pixel space. On a geographic grid, longitudes are taken as they are written. */
export function pixelLocator(grid: Grid): Transform {
  const convert = transformer(WGS84, grid.crs);
  const geographic = projectionFacts(grid.crs).kind === "geographic";
  return (position) => {
    const [x, y] = convert(position);
    const [column, row] = pixelPosition(grid, geographic ? longitudeNear(x, position[0]) : x, y);
    return [
      Math.round(column * STEPS_PER_PIXEL) / STEPS_PER_PIXEL,
      Math.round(row * STEPS_PER_PIXEL) / STEPS_PER_PIXEL,
    ];
  };
}

/** A shape of longitudes and latitudes in a grid's pixel space, cut at the seam of its map. */
export function toPixelSpace(grid: Grid, shape: Shape): Shape {
  const locate = pixelLocator(grid);
  return wrapShape(shape, middleMeridian(grid)).map((polygon) =>
    polygon.map((ring) => convertRing(ring, locate, TO_PIXELS)),
  );
}

/** For a grid in degrees, at the equator. */
export function pixelMetres(grid: Grid): number {
  return Math.sqrt(grid.pixelWidth * grid.pixelHeight) * projectionFacts(grid.crs).metresPerUnit;
}
