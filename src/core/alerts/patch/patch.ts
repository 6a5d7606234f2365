import { type Grid, tileWindow } from "../../geo/grid.ts";
import { toLonLat, traceOutline } from "../../geo/outline.ts";
import { addCount, DisjointSets, groupBy } from "../../groups.ts";
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { WHOLE_REGION } from "../../raster/zone-masks.ts";
import { roundTo } from "../../rounding.ts";
import { type Day, dayFromNumber } from "../../week.ts";
import type { AlertFacts } from "../alert.ts";
import { isRoutine } from "../notable.ts";
import { patchSeverity } from "../severity.ts";
import { leadingCause } from "./causes.ts";
import { decodeCells } from "./cells.ts";
import { beganTogether } from "./events.ts";
import type { Piece, PieceSums } from "./piece.ts";

/** A patch's dates are those of its first tenth, so that a few early pixels at its edge do not set them. */
const LEADING_SHARE = 0.1;

/** A patch has ended once this share of its confirmed area has. */
const ENDED_SHARE = 0.75;

/** Keeps a sum of areas from missing, by a rounding error, the total that it equals. */
const AREA_SLACK = 1e-9;

interface BorderCell {
  piece: number;
  column: number;
  row: number;
  started: number;
}

function* borderCells(pieces: Piece[], grid: Grid): Iterable<BorderCell> {
  for (const [index, piece] of pieces.entries()) {
    const { column, row, width, height } = tileWindow(grid, piece.tile);
    for (const { pixel, started } of piece.reach.length > 1 ? decodeCells(piece.cells) : []) {
      const x = pixel % width;
      const y = (pixel - x) / width;
      if (x === 0 || y === 0 || x === width - 1 || y === height - 1) {
        yield { piece: index, column: column + x, row: row + y, started };
      }
    }
  }
}

const FOLLOWING_NEIGHBOURS = [
  [1, 0],
  [-1, 1],
  [0, 1],
  [1, 1],
];

/** Joins pieces across tile borders, by the rule that joins pixels within a tile. The order given does not matter. */
export function joinPieces<Part extends Piece>(unsorted: Part[], grid: Grid): Part[][] {
  const pieces = unsorted.toSorted(
    (one, other) =>
      one.tile - other.tile ||
      one.firstOnset - other.firstOnset ||
      one.firstRow - other.firstRow ||
      one.firstColumn - other.firstColumn,
  );
  const sets = new DisjointSets(pieces.length);
  const routine = pieces.map((piece) => isRoutine(leadingCause([piece.sums])));
  const placeOf = (column: number, row: number): number => row * (grid.width + 1) + column;
  const places = groupBy(borderCells(pieces, grid), (cell) => placeOf(cell.column, cell.row));
  for (const cell of [...places.values()].flat()) {
    const neighbours = FOLLOWING_NEIGHBOURS.flatMap(
      ([x, y]) => places.get(placeOf(cell.column + x, cell.row + y)) ?? [],
    );
    for (const other of neighbours) {
      if (
        pieces[other.piece].direction === pieces[cell.piece].direction &&
        routine[other.piece] === routine[cell.piece] &&
        beganTogether(cell.started, other.started)
      ) {
        sets.join(cell.piece, other.piece);
      }
    }
  }
  return sets.split(pieces);
}

/** Hectares by day or by zone, ascending. */
function hectaresBy(parts: PieceSums[], field: "started" | "confirmed" | "ended" | "zones"): [number, number][] {
  const hectares = new Map<number, number>();
  for (const part of parts) {
    for (const [key, pixels] of part[field]) {
      addCount(hectares, key, pixels * part.pixelHectares);
    }
  }
  return [...hectares].sort(([one], [other]) => one - other);
}

function totalOf(hectaresByDay: [number, number][]): number {
  return hectaresByDay.reduce((total, [, hectares]) => total + hectares, 0);
}

function dayReaching(hectaresByDay: [number, number][], wanted: number): Day | null {
  let total = 0;
  for (const [day, hectares] of hectaresByDay) {
    total += hectares;
    if (total >= wanted - AREA_SLACK) {
      return dayFromNumber(day);
    }
  }
  return null;
}

function outlineOf(pieces: Piece[], grid: Grid): AlertFacts["shape"] {
  const rows: [number, number, number][] = [];
  for (const piece of pieces) {
    const window = tileWindow(grid, piece.tile);
    for (const { pixel } of decodeCells(piece.cells)) {
      const row = window.row + Math.floor(pixel / window.width);
      const column = window.column + (pixel % window.width);
      const last = rows.at(-1);
      if (last && last[0] === row && last[1] + last[2] === column) {
        last[2]++;
      } else {
        rows.push([row, column, 1]);
      }
    }
  }
  return toLonLat(grid, traceOutline(rows));
}

/** The alert that joined pieces make. Undefined if they are too small for one. */
export function describePatch(pieces: Piece[], grid: Grid, minAreaHa: number): AlertFacts | undefined {
  const parts = pieces.map((piece) => piece.sums);
  const sum = (valueOfPart: (part: PieceSums) => number): number =>
    parts.reduce((total, part) => total + valueOfPart(part), 0);
  const started = hectaresBy(parts, "started");
  const confirmed = hectaresBy(parts, "confirmed");
  const leadingHectares = Math.max(minAreaHa, LEADING_SHARE * totalOf(confirmed));
  const startedOn = dayReaching(started, leadingHectares);
  if (startedOn === null) {
    return undefined;
  }
  const confirmedOn = dayReaching(confirmed, leadingHectares);
  const endedOn = confirmedOn && dayReaching(hectaresBy(parts, "ended"), ENDED_SHARE * totalOf(confirmed));
  const mostlyRecovered = 2 * sum((part) => part.recovered) > sum((part) => totalOf(part.ended));
  const pixels = sum((part) => part.pixels);
  const before = sum((part) => part.before) / pixels / NDVI_SCALE;
  const after = sum((part) => part.after) / pixels / NDVI_SCALE;
  const steadiness = sum((part) => part.steadiness) / pixels / NDVI_SCALE;
  const harm = {
    direction: pieces[0].direction,
    magnitude: Math.abs(after - before),
    areaHa: totalOf(started),
    weeks: sum((part) => part.days) / pixels / 7,
  };
  const cause = leadingCause(parts);
  const depth = Math.max(harm.magnitude, sum((part) => totalOf(part.causes ?? [])) / pixels / NDVI_SCALE);
  const [largestZone] = hectaresBy(parts, "zones").sort(([, one], [, other]) => other - one);
  return {
    kind: "patch",
    direction: harm.direction,
    status: endedOn ? "ended" : confirmedOn ? "confirmed" : "provisional",
    cause,
    zone: largestZone?.[0] ?? WHOLE_REGION,
    startedOn,
    confirmedOn,
    endedOn,
    lastSeenOn: dayFromNumber(Math.max(...parts.map((part) => part.lastSeen))),
    outcome: endedOn ? (mostlyRecovered ? "recovered" : "new-normal") : null,
    areaHa: roundTo(harm.areaHa, harm.areaHa < 0.5 ? 4 : 2),
    ndviBefore: roundTo(before, 3),
    ndviAfter: roundTo(after, 3),
    magnitude: roundTo(harm.magnitude, 3),
    steadiness: roundTo(steadiness, 2),
    severity: patchSeverity({ ...harm, magnitude: depth }, cause, steadiness, endedOn !== null && mostlyRecovered),
    shape: outlineOf(pieces, grid),
  };
}
