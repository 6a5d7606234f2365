import type { Runs } from "../raster/runs.ts";
import { runsWhere } from "../raster/select.ts";
import type { Position } from "./geometry.ts";
import type { Grid, Window } from "./grid.ts";
import { pixelMapper } from "./pixel-space.ts";
import { sameCrs, type Transform } from "./projection.ts";

/** For each pixel of a window of one grid, the column and row of the other grid's pixel under its centre. */
export interface Lookup {
  kind: "lookup";
  /** -1 where the centre is off the other grid. */
  columns: Int32Array;
  rows: Int32Array;
}

/** How a window's pixels are found in another grid. A `shift` is a window of that grid, perhaps past its edges. */
export type Placement = { kind: "shift"; window: Window } | Lookup;

/** In pixels. A centre that lies on an edge goes east and south, as in GDAL, whatever the floating-point noise. */
const TIE = 1e-6;

/** In pixels. Positions are interpolated within cells of this size, since projecting one takes microseconds. */
const CELL = 32;

/** Errors are measured at five points of a cell, so the worst may be somewhat larger. */
const ERROR_ALLOWANCE = 2;

/** Nearest neighbour. On one lattice, give or take any error of under half a pixel, that is a plain shift. */
export function placeWindow(target: Grid, window: Window, source: Grid): Placement {
  const oneMap = sameCrs(target.crs, source.crs);
  const map = pixelMapper(target, oneMap ? { ...source, crs: target.crs } : source);
  const locate: Transform = ([column, row]) => {
    const [x, y] = map([window.column + column + 0.5, window.row + row + 0.5]);
    return [x + TIE, y + TIE];
  };
  if (oneMap) {
    // The mapping is linear: if both corners are shifted alike, so is everything between them.
    const { width, height } = window;
    const first = locate([0, 0]);
    const last = locate([width - 1, height - 1]);
    const column = Math.floor(first[0]);
    const row = Math.floor(first[1]);
    if (Math.floor(last[0]) - column === width - 1 && Math.floor(last[1]) - row === height - 1) {
      return { kind: "shift", window: { column, row, width, height } };
    }
  }
  const count = window.width * window.height;
  const lookup: Lookup = { kind: "lookup", columns: new Int32Array(count), rows: new Int32Array(count) };
  for (let row = 0; row < window.height; row += CELL) {
    for (let column = 0; column < window.width; column += CELL) {
      const width = Math.min(CELL, window.width - column);
      fillCell(
        lookup,
        window.width,
        { column, row, width, height: Math.min(CELL, window.height - row) },
        locate,
        source,
      );
    }
  }
  return lookup;
}

function between([left, top]: Position, [right, bottom]: Position, share: number): Position {
  return [left + (right - left) * share, top + (bottom - top) * share];
}

const PROBES: Position[] = [
  [0.5, 0],
  [0, 0.5],
  [0.5, 0.5],
  [1, 0.5],
  [0.5, 1],
];

/** Interpolates, but projects every centre that comes within the error of a pixel's edge: so the result is exact. */
function fillCell({ columns, rows }: Lookup, stride: number, cell: Window, locate: Transform, source: Grid): void {
  const at = (across: number, down: number): Position =>
    locate([cell.column + across * cell.width, cell.row + down * cell.height]);
  const [topLeft, topRight, bottomLeft, bottomRight] = [at(0, 0), at(1, 0), at(0, 1), at(1, 1)];
  const errors = PROBES.map(([across, down]) => {
    const [x, y] = between(between(topLeft, bottomLeft, down), between(topRight, bottomRight, down), across);
    const [trueX, trueY] = at(across, down);
    return Math.hypot(x - trueX, y - trueY);
  });
  // NaN, where the cell leaves a projection's domain, fails every comparison below.
  const margin = ERROR_ALLOWANCE * Math.max(...errors);
  for (let row = 0; row < cell.height; row++) {
    const [startX, startY] = between(topLeft, bottomLeft, row / cell.height);
    const [endX, endY] = between(topRight, bottomRight, row / cell.height);
    const stepX = (endX - startX) / cell.width;
    const stepY = (endY - startY) / cell.width;
    for (let column = 0; column < cell.width; column++) {
      let x = startX + stepX * column;
      let y = startY + stepY * column;
      if (!(Math.floor(x - margin) === Math.floor(x + margin) && Math.floor(y - margin) === Math.floor(y + margin))) {
        const exact = locate([cell.column + column, cell.row + row]);
        x = exact[0];
        y = exact[1];
      }
      const index = (cell.row + row) * stride + cell.column + column;
      columns[index] = x >= 0 && x < source.width && y >= 0 && y < source.height ? x : -1;
      rows[index] = y;
    }
  }
}

/** Calls `visit` for each piece of the runs that lies in one row, with its first column and the one past its last. */
export function forEachSpan(runs: Runs, width: number, visit: (row: number, from: number, to: number) => void): void {
  for (let run = 0; run < runs.length; run += 2) {
    const end = runs[run] + runs[run + 1];
    for (let row = Math.floor(runs[run] / width); row * width < end; row++) {
      visit(row, Math.max(0, runs[run] - row * width), Math.min(width, end - row * width));
    }
  }
}

/** The pixels among `runs` that lie on a source of this size. */
export function runsOnSource(runs: Runs, placement: Placement, source: { width: number; height: number }): Runs {
  if (placement.kind === "lookup") {
    const { columns } = placement;
    return columns.includes(-1) ? runsWhere(runs, (at) => columns[at] >= 0) : runs;
  }
  const { column, row, width, height } = placement.window;
  if (column >= 0 && row >= 0 && column + width <= source.width && row + height <= source.height) {
    return runs;
  }
  const kept: number[] = [];
  forEachSpan(runs, width, (spanRow, from, to) => {
    const start = Math.max(from, -column);
    const length = Math.min(to, source.width - column) - start;
    if (length > 0 && row + spanRow >= 0 && row + spanRow < source.height) {
      kept.push(spanRow * width + start, length);
    }
  });
  return new Uint32Array(kept);
}
