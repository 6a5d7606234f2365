import { wrapShape } from "./clip.ts";
import { convertRing } from "./densify.ts";
import type { Polygon, Position, Ring, Shape } from "./geometry.ts";
import type { Grid } from "./grid.ts";
import { mapPosition } from "./pixel-space.ts";
import { clampingTransformer, projectionFacts, WGS84 } from "./projection.ts";
import { mergeRowRuns, type RowRun } from "./rasterize.ts";
import { rewind, signedArea } from "./shape.ts";
import { untangle } from "./untangle.ts";
import { unwrapPolygon } from "./unwrap.ts";

/** The left or right side of a run. Outlines go up left sides and down right sides, with the pixels on their right. */
interface Side {
  column: number;
  row: number;
  isLeft: boolean;
  /** The pixels that are joined to its own by their sides. */
  patch: number;
  next?: Side;
}

/** Seven decimals of a degree are about a centimetre. */
const STEPS_PER_DEGREE = 1e7;

/** In pixels. A long straight side bends in degrees, and may stray this far before it gets another vertex. */
const SIDE_TOLERANCE = 0.01;

/** Numbers the runs so that those joined by the sides of pixels, not just their corners, share a number. */
function findPatches(runs: RowRun[]): number[] {
  const parents = runs.map((_, at) => at);
  const rootOf = (start: number): number => {
    let at = start;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  };
  let above = 0;
  runs.forEach(([row, first, length], at) => {
    while (runs[above][0] < row - 1 || (runs[above][0] === row - 1 && runs[above][1] + runs[above][2] <= first)) {
      above++;
    }
    for (let other = above; runs[other][0] === row - 1 && runs[other][1] < first + length; other++) {
      parents[rootOf(at)] = rootOf(other);
    }
  });
  return parents.map((_, at) => rootOf(at));
}

/**
 * Joins the sides that end on the line between two rows: from the left, the first with the second, and so on.
 * Where pixels meet only at a corner, two sides end on one point. Pixels of one patch are then joined through it, and
 * pixels of different patches are kept apart, so that no ring touches itself.
 */
function joinSides(above: Side[], below: Side[]): void {
  const sides = [...above, ...below].sort((one, other) => one.column - other.column);
  for (let at = 0; at < sides.length; at += 2) {
    const [one, second, third] = [sides[at], sides[at + 1], sides[at + 2]];
    if (one.column < second.column && third?.column === second.column) {
      const joined = second.patch === third.patch;
      if (second.isLeft !== joined) {
        sides[at + 1] = third;
        sides[at + 2] = second;
      }
    }
    const other = sides[at + 1];
    const arrives = one.isLeft === (one.row === below[0]?.row);
    (arrives ? one : other).next = arrives ? other : one;
  }
}

function sidesOf(runs: RowRun[]): Side[] {
  const patches = findPatches(runs);
  const rows = new Map<number, Side[]>();
  runs.forEach(([row, first, length], at) => {
    const sides = rows.get(row) ?? [];
    sides.push({ column: first, row, isLeft: true, patch: patches[at], next: undefined });
    sides.push({ column: first + length, row, isLeft: false, patch: patches[at], next: undefined });
    rows.set(row, sides);
  });
  for (const [row, sides] of rows) {
    joinSides(rows.get(row - 1) ?? [], sides);
    if (!rows.has(row + 1)) {
      joinSides(sides, []);
    }
  }
  return [...rows.values()].flat();
}

/** Follows a ring from one of its sides, unlinking them as it goes. */
function followRing(start: Side): Ring {
  const ring: Ring = [];
  for (let side = start; side.next; ) {
    const { next } = side;
    if (next.column !== side.column) {
      const line = side.isLeft ? side.row : side.row + 1;
      ring.push([side.column, line], [next.column, line]);
    }
    side.next = undefined;
    side = next;
  }
  ring.push(ring[0]);
  return ring;
}

/** The outline of a set of pixels as valid polygons, in columns and rows. Runs may come in any order, and overlap. */
export function traceOutline(rows: Iterable<[row: number, firstColumn: number, length: number]>): Shape {
  const polygons = new Map<number, Polygon>();
  // A patch's first side is on its top row, so its outer ring is met before its holes.
  for (const side of sidesOf(mergeRowRuns(rows))) {
    if (side.next) {
      const polygon = polygons.get(side.patch) ?? [];
      polygon.push(followRing(side));
      polygons.set(side.patch, polygon);
    }
  }
  return [...polygons.values()];
}

function roundRing(ring: Ring): Ring {
  const round = (degrees: number): number => Math.round(degrees * STEPS_PER_DEGREE) / STEPS_PER_DEGREE + 0;
  return ring
    .map(([x, y]): Position => [round(x), round(y)])
    .filter(([x, y], at, all) => at === 0 || x !== all[at - 1][0] || y !== all[at - 1][1]);
}

/** A shape in a grid's columns and rows as RFC 7946 wants it: in degrees, wound its way, and split at the antimeridian. */
export function toLonLat(grid: Grid, pixelShape: Shape): Shape {
  const toDegrees = clampingTransformer(grid.crs, WGS84);
  const locate = (pixel: Position): Position => toDegrees(mapPosition(grid, pixel));
  const { kind, metresPerUnit } = projectionFacts(grid.crs);
  const pixelDegrees = (grid.pixelHeight * metresPerUnit) / projectionFacts(WGS84).metresPerUnit;
  const fidelity = { tolerance: SIDE_TOLERANCE * pixelDegrees, shortest: 4, longest: 1024, wraps: true };
  const polygons = pixelShape.map((polygon) =>
    kind === "geographic"
      ? polygon.map((ring) => ring.map(locate))
      : unwrapPolygon(polygon.map((ring) => convertRing(ring, locate, fidelity))),
  );
  return polygons.flatMap((polygon) => {
    const parts = wrapShape([polygon]);
    return parts.length > 1 ? roundShape(parts).flatMap(untangle) : roundShape(parts);
  });
}

function roundShape(shape: Shape): Shape {
  return shape
    .map((polygon) => polygon.map(roundRing))
    .filter(([outer]) => signedArea(outer) !== 0)
    .map((polygon) => rewind(polygon.filter((ring) => signedArea(ring) !== 0)));
}
