/** The three GeoTIFF tags that describe a projection, as they stand in a file. */
export interface GeoKeyTags {
  directory: number[];
  doubles: number[];
  ascii: string;
}

/** A coordinate reference system, as plain data. */
export interface Crs {
  /** A PROJ string that `proj4` understands. */
  proj: string;
  epsg?: number;
  /** Kept from the source file, so that an export carries the very same projection. */
  geoKeys?: GeoKeyTags;
}

/** A north-up lattice of pixels, in the units of its projection. */
export interface Grid {
  crs: Crs;
  /** The outer corner of the first pixel, not its centre. */
  left: number;
  top: number;
  /** Both positive: columns run east and rows run south. */
  pixelWidth: number;
  pixelHeight: number;
  width: number;
  height: number;
}

/** A rectangle of whole pixels of a grid. */
export interface Window {
  column: number;
  row: number;
  width: number;
  height: number;
}

export const TILE_SIZE = 256;

/** A tile's number in its grid, counted along the rows of tiles from the top left. */
export type Tile = number;

export function tilesAcross(grid: Grid): number {
  return Math.ceil(grid.width / TILE_SIZE);
}

export function tileAt(grid: Grid, column: number, row: number): Tile {
  return Math.floor(row / TILE_SIZE) * tilesAcross(grid) + Math.floor(column / TILE_SIZE);
}

/** Tiles on the right and bottom edges are cut to the grid, so a small field makes a small tile. */
export function tileWindow(grid: Grid, tile: Tile): Window {
  const across = tilesAcross(grid);
  const column = (tile % across) * TILE_SIZE;
  const row = Math.floor(tile / across) * TILE_SIZE;
  return {
    column,
    row,
    width: Math.min(TILE_SIZE, grid.width - column),
    height: Math.min(TILE_SIZE, grid.height - row),
  };
}

/** The pixels that two windows share, if any. */
export function intersectWindows(one: Window, other: Window): Window | undefined {
  const column = Math.max(one.column, other.column);
  const row = Math.max(one.row, other.row);
  const width = Math.min(one.column + one.width, other.column + other.width) - column;
  const height = Math.min(one.row + one.height, other.row + other.height) - row;
  return width > 0 && height > 0 ? { column, row, width, height } : undefined;
}

/** The tiles that a window touches, in order. */
export function tilesIn(grid: Grid, window: Window): Tile[] {
  const inside = intersectWindows(window, { column: 0, row: 0, width: grid.width, height: grid.height });
  const tiles: Tile[] = [];
  if (!inside) {
    return tiles;
  }
  for (let row = inside.row - (inside.row % TILE_SIZE); row < inside.row + inside.height; row += TILE_SIZE) {
    const last = tileAt(grid, inside.column + inside.width - 1, row);
    for (let tile = tileAt(grid, inside.column, row); tile <= last; tile++) {
      tiles.push(tile);
    }
  }
  return tiles;
}

/** A window as a grid of its own. It may reach past the grid's edges. */
export function cropGrid(grid: Grid, window: Window): Grid {
  return {
    ...grid,
    left: grid.left + window.column * grid.pixelWidth,
    top: grid.top - window.row * grid.pixelHeight,
    width: window.width,
    height: window.height,
  };
}
