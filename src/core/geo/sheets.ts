import { groupBy } from "../groups.ts";
import { type Runs, rowsOfRuns } from "../raster/runs.ts";
import { type Grid, intersectWindows, type Tile, tilesAcross, tileWindow, type Window } from "./grid.ts";

/** A sheet is this many tiles each way: large enough that few of a file's blocks are inflated for two sheets. */
const SHEET_SIZE = 8;

/** Groups tiles by the sheet that they lie in, keeping their order. */
export function inSheets(grid: Grid, tiles: Tile[]): Tile[][] {
  const across = tilesAcross(grid);
  const sheetOf = (tile: Tile): number =>
    Math.floor(tile / across / SHEET_SIZE) * across + Math.floor((tile % across) / SHEET_SIZE);
  return [...groupBy(tiles, sheetOf).values()];
}

/** Whether any of a tile's pixels in `runs` lies in a window of the grid. */
export function runsMeetWindow(grid: Grid, tile: Tile, runs: Runs, window: Window): boolean {
  const own = tileWindow(grid, tile);
  const shared = intersectWindows(own, window);
  if (!shared || (shared.width === own.width && shared.height === own.height)) {
    return shared !== undefined && runs.length > 0;
  }
  for (const [row, column, length] of rowsOfRuns(runs, own.width)) {
    if (intersectWindows({ column: own.column + column, row: own.row + row, width: length, height: 1 }, window)) {
      return true;
    }
  }
  return false;
}
