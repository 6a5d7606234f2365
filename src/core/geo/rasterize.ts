import { InputError } from "../errors.ts";
import type { Position, Shape } from "./geometry.ts";
import { countCrossings, edgesAcross, type Lines, scanEdges } from "./scanline.ts";

/** Pixels side by side in one row. */
export type RowRun = [row: number, firstColumn: number, length: number];

/** A detailed country on 30 m pixels has a few million. This bounds the time and memory that a scribble can take. */
const MAX_CROSSINGS = 30_000_000;

const ROW_CENTRES: Lines = { yOf: (row) => row + 0.5, firstFrom: (y) => Math.ceil(y - 0.5) };

/** Adds a run that starts no earlier than the last one, joining the two if they meet. */
function append(runs: RowRun[], row: number, first: number, end: number): void {
  const last = runs.at(-1);
  if (last?.[0] === row && first <= last[1] + last[2]) {
    last[2] = Math.max(last[2], end - last[1]);
  } else if (end > first) {
    // Adding 0 turns the -0 of `Math.ceil` into 0.
    runs.push([row + 0, first + 0, end - first]);
  }
}

/** The same pixels as runs that ascend and never meet. */
export function mergeRowRuns(runs: Iterable<RowRun>): RowRun[] {
  const merged: RowRun[] = [];
  for (const [row, first, length] of [...runs].sort((one, other) => one[0] - other[0] || one[1] - other[1])) {
    append(merged, row, first, first + length);
  }
  return merged;
}

/** The pixels whose centres lie in a shape in pixel space. A centre on an edge goes to the shape right of or below it. */
export function centresInside(shape: Shape): RowRun[] {
  const edges = edgesAcross(shape, ROW_CENTRES);
  if (countCrossings(edges) > MAX_CROSSINGS) {
    throw new InputError(
      `The boundary's edges cross rows of pixels more than ${MAX_CROSSINGS.toLocaleString("en")} times. ` +
        "Simplify it, or split it into several regions.",
    );
  }
  const runs: RowRun[] = [];
  scanEdges(edges, ROW_CENTRES, (row, spans) => {
    for (let at = 0; at < spans.length; at += 2) {
      append(runs, row, Math.ceil(spans[at] - 0.5), Math.ceil(spans[at + 1] - 0.5));
    }
  });
  return runs;
}

/** The pixels that a shape's edges pass through. For a shape that holds no centre, those are all that it touches. */
export function pixelsOnEdges(shape: Shape): RowRun[] {
  const runs: RowRun[] = [];
  for (const ring of shape.flat()) {
    for (let at = 1; at < ring.length; at++) {
      walkEdge(ring[at - 1], ring[at], runs);
    }
  }
  if (runs.length === 0) {
    return shape.slice(0, 1).map(([[[column, row]]]) => [Math.floor(row), Math.floor(column), 1]);
  }
  return mergeRowRuns(runs);
}

function walkEdge(from: Position, to: Position, runs: RowRun[]): void {
  const [low, high] = from[1] < to[1] ? [from, to] : [to, from];
  const columnAt = (y: number): number => low[0] + ((y - low[1]) * (high[0] - low[0])) / (high[1] - low[1]);
  for (let row = Math.floor(low[1]); row < high[1]; row++) {
    const enters = row <= low[1] ? low[0] : columnAt(row);
    const leaves = row + 1 >= high[1] ? high[0] : columnAt(row + 1);
    const first = Math.floor(Math.min(enters, leaves));
    const end = Math.ceil(Math.max(enters, leaves));
    if (end > first) {
      runs.push([row, first, end - first]);
    }
  }
}
