import { InputError } from "../errors.ts";
import type { Runs } from "../raster/runs.ts";
import type { Boundary, Position, Shape } from "./geometry.ts";
import { cropGrid, type Grid, TILE_SIZE, type Tile, tileAt, type Window } from "./grid.ts";
import { toPixelSpace } from "./pixel-space.ts";
import { longitudeNear, projectionFacts, RADIANS_PER_DEGREE } from "./projection.ts";
import { centresInside, pixelsOnEdges, type RowRun } from "./rasterize.ts";
import { boxOfShape } from "./shape.ts";

/** Zone 0 is the whole region, and zone i is `boundary.zones[i - 1]`. */
export interface TileMask {
  tile: Tile;
  zone: number;
  runs: Runs;
}

export interface Cover {
  grid: Grid;
  /** By tile, then zone, and never empty. A zone smaller than a pixel may take pixels that zone 0 does not. */
  masks: TileMask[];
}

/** Counts of pixels fit in 32 bits. That is 1.8 million km² of Landsat, and all land at MODIS's 500 m. */
const MAX_REGION_PIXELS = 2_000_000_000;

/** Keeps tile numbers within 32 bits, and still spans the world's width in pixels of 5 m. */
const MAX_GRID_SIDE = 10_000_000;

/** Degrees of arc from the central meridian, at which a transverse Mercator pixel has shrunk to 59% of its area. */
const TRANSVERSE_REACH = 40;

/** Beyond this latitude, the far side of the pole is still near a transverse Mercator's meridian. */
const POLAR_LATITUDE = 80;

/** The pixels of a region and its zones on a granule's lattice, in the tightest grid that holds them all. */
export function coverBoundary(lattice: Grid, boundary: Boundary): Cover {
  const shapes = [boundary.shape, ...boundary.zones.map((zone) => zone.shape)];
  const zones = shapes.map((shape) => coverShape(lattice, shape));
  const window = windowRound(zones);
  const grid = cropGrid(lattice, window);
  const masks = zones.flatMap((runs, zone) => cutIntoTiles(grid, window, runs, zone));
  return { grid, masks: masks.sort((one, other) => one.tile - other.tile || one.zone - other.zone) };
}

export function coverShape(lattice: Grid, shape: Shape): RowRun[] {
  const pixelShape = withinReach(lattice, shape) ? toPixelSpace(lattice, shape) : undefined;
  if (!pixelShape?.every((polygon) => polygon.every((ring) => ring.every(([x, y]) => Number.isFinite(x + y))))) {
    throw new InputError(
      "The boundary reaches too far from the imagery for its projection to hold it. " +
        "Split it into smaller regions, or use a product on a global grid, such as MODIS.",
    );
  }
  const [left, top, right, bottom] = boxOfShape(pixelShape);
  if (Math.max(right - left, bottom - top) > MAX_GRID_SIDE) {
    throw tooLarge(`spans more than ${MAX_GRID_SIDE.toLocaleString("en")} pixels from side to side`);
  }
  const runs = centresInside(pixelShape);
  const pixels = runs.reduce((sum, run) => sum + run[2], 0);
  if (pixels > MAX_REGION_PIXELS) {
    throw tooLarge(
      `covers ${pixels.toLocaleString("en")} pixels, and the limit is ${MAX_REGION_PIXELS.toLocaleString("en")}`,
    );
  }
  return pixels > 0 ? runs : pixelsOnEdges(pixelShape);
}

function tooLarge(cause: string): InputError {
  return new InputError(`The boundary ${cause}. Split it into smaller regions, or use a product with larger pixels.`);
}

function withinReach(lattice: Grid, shape: Shape): boolean {
  const { kind, centralMeridian } = projectionFacts(lattice.crs);
  const near = ([longitude, latitude]: Position): boolean => {
    const away = Math.abs(longitudeNear(longitude - centralMeridian, 0));
    const sine = Math.sin(away * RADIANS_PER_DEGREE) * Math.cos(latitude * RADIANS_PER_DEGREE);
    const nearSide = away <= 90 || Math.abs(latitude) > POLAR_LATITUDE;
    return nearSide && sine <= Math.sin(TRANSVERSE_REACH * RADIANS_PER_DEGREE);
  };
  return kind !== "transverse" || shape.every((polygon) => polygon[0].every(near));
}

function windowRound(zones: RowRun[][]): Window {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [row, first, length] of zones.flat()) {
    left = Math.min(left, first);
    right = Math.max(right, first + length);
    top = Math.min(top, row);
    bottom = Math.max(bottom, row + 1);
  }
  if (left > right) {
    throw new InputError("The boundary is empty. Give one with at least one polygon.");
  }
  return { column: left, row: top, width: right - left, height: bottom - top };
}

export function cutIntoTiles(grid: Grid, window: Window, rowRuns: RowRun[], zone: number): TileMask[] {
  const tiles = new Map<Tile, number[]>();
  for (const [latticeRow, first, length] of rowRuns) {
    const row = latticeRow - window.row;
    const end = first - window.column + length;
    for (let column = first - window.column; column < end; ) {
      const tileLeft = column - (column % TILE_SIZE);
      const tileWidth = Math.min(TILE_SIZE, grid.width - tileLeft);
      const count = Math.min(end, tileLeft + tileWidth) - column;
      const index = (row % TILE_SIZE) * tileWidth + column - tileLeft;
      const tile = tileAt(grid, column, row);
      const runs = tiles.get(tile);
      if (!runs) {
        tiles.set(tile, [index, count]);
      } else if (runs[runs.length - 2] + runs[runs.length - 1] === index) {
        runs[runs.length - 1] += count;
      } else {
        runs.push(index, count);
      }
      column += count;
    }
  }
  return Array.from(tiles, ([tile, runs]) => ({ tile, zone, runs: Uint32Array.from(runs) }));
}
