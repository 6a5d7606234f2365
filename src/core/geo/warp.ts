/** Finds a layer's pixels under those of a picture. Unlike `resample.ts`, it is exact only to the picture's own scale. */
import type { Position } from "./geometry.ts";
import type { Grid, Window } from "./grid.ts";
import { pixelMapper } from "./pixel-space.ts";
import type { Transform } from "./projection.ts";
import { boxOfRing } from "./shape.ts";

/** Positions are interpolated within cells of this many pixels, since projecting one takes microseconds. */
const CELL = 16;

/** In pixels of the picture. GDAL's warper allows the same. */
const TOLERANCE = 0.125;

/** Between this many steps along its side, a window's edge bulges by far less than `BULGE` of its size. */
const STEPS = 8;
const BULGE = 0.02;

/** A window of `source` that holds all that lies under a window of `frame`. It may reach past the edges. */
export function windowUnder(frame: Grid, window: Window, source: Grid): Window {
  const locate = pixelMapper(frame, source);
  const positions = Array.from({ length: (STEPS + 1) ** 2 }, (_, at) =>
    locate([
      window.column + (window.width * (at % (STEPS + 1))) / STEPS,
      window.row + (window.height * Math.floor(at / (STEPS + 1))) / STEPS,
    ]),
  );
  if (!positions.every(([x, y]) => Number.isFinite(x + y))) {
    return { column: 0, row: 0, width: source.width, height: source.height };
  }
  const [left, top, right, bottom] = boxOfRing(positions);
  const margin = 1 + BULGE * Math.max(right - left, bottom - top);
  const column = Math.floor(left - margin);
  const row = Math.floor(top - margin);
  return { column, row, width: Math.ceil(right + margin) - column, height: Math.ceil(bottom + margin) - row };
}

/** Gets a pixel of the picture, and the position under its centre, which may be off the source or not finite. */
type Visit = (column: number, row: number, x: number, y: number) => void;

function isFlat(corners: Position[], middle: Position, width: number): boolean {
  const [topLeft, topRight] = corners;
  const mean = (axis: number): number => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
  const pixel = Math.hypot(topRight[0] - topLeft[0], topRight[1] - topLeft[1]) / width;
  return Math.hypot(mean(0) - middle[0], mean(1) - middle[1]) <= TOLERANCE * pixel;
}

function traceCell({ column, row, width, height }: Window, locate: Transform, visit: Visit): void {
  const at = (across: number, down: number): Position => locate([column + across * width, row + down * height]);
  const corners = [at(0, 0), at(1, 0), at(0, 1), at(1, 1)];
  const [topLeft, topRight, bottomLeft, bottomRight] = corners;
  const flat = isFlat(corners, at(0.5, 0.5), width);
  for (let y = 0; y < height; y++) {
    const down = (y + 0.5) / height;
    const startX = topLeft[0] + (bottomLeft[0] - topLeft[0]) * down;
    const startY = topLeft[1] + (bottomLeft[1] - topLeft[1]) * down;
    const spanX = topRight[0] + (bottomRight[0] - topRight[0]) * down - startX;
    const spanY = topRight[1] + (bottomRight[1] - topRight[1]) * down - startY;
    for (let x = 0; x < width; x++) {
      const across = (x + 0.5) / width;
      if (flat) {
        visit(column + x, row + y, startX + spanX * across, startY + spanY * across);
      } else {
        visit(column + x, row + y, ...at(across, down));
      }
    }
  }
}

export function traceWindow(frame: Grid, window: Window, source: Grid, visit: Visit): void {
  const locate = pixelMapper(frame, source);
  const right = window.column + window.width;
  const bottom = window.row + window.height;
  for (let row = window.row; row < bottom; row += CELL) {
    for (let column = window.column; column < right; column += CELL) {
      const cell = { column, row, width: Math.min(CELL, right - column), height: Math.min(CELL, bottom - row) };
      traceCell(cell, locate, visit);
    }
  }
}
