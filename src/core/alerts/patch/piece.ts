import { pixelHectares } from "../../geo/area.ts";
import { type Grid, type Tile, tilesIn, tileWindow, type Window } from "../../geo/grid.ts";
import { addCount } from "../../groups.ts";
import type { Runs } from "../../raster/runs.ts";
import { WHOLE_REGION, type ZoneMask } from "../../raster/zone-masks.ts";
import { type Week, weekOfDayNumber } from "../../week.ts";
import type { Direction } from "../alert.ts";
import { separateRoutine, tallyCauses, type Votes } from "./causes.ts";
import { encodeCells } from "./cells.ts";
import { connectEvents, type DatedEvent } from "./events.ts";

/** Pairs of a day or zone, and its number of pixels. */
export type Tally = [key: number, pixels: number][];

/** Sums over a piece's pixels, which add up across the pieces of a patch. */
export interface PieceSums {
  pixels: number;
  /** The true area of one of its pixels. */
  pixelHectares: number;
  started: Tally;
  confirmed: Tally;
  ended: Tally;
  zones: Tally;
  recovered: number;
  before: number;
  after: number;
  steadiness: number;
  /** Days from first to last sight of the change. */
  days: number;
  lastSeen: number;
  /** The votes for each cause, which add up to the pixels' depths. A piece stored by 0.1.0 has none. */
  causes?: Votes;
}

/** The part of a patch that lies in one tile. */
export interface Piece {
  tile: Tile;
  direction: Direction;
  firstOnset: Week;
  lastOnset: Week;
  /** Its bounds in the layer's grid, inclusive. */
  firstColumn: number;
  lastColumn: number;
  firstRow: number;
  lastRow: number;
  /** Its own tile, and those across the borders that it touches. */
  reach: Tile[];
  cells: Uint8Array;
  sums: PieceSums;
}

type Bounds = Pick<Piece, "firstOnset" | "lastOnset" | "firstColumn" | "lastColumn" | "firstRow" | "lastRow">;

function boundsOf(events: DatedEvent[], window: Window): Bounds {
  const rowOf = (event: DatedEvent): number => window.row + Math.floor(event.pixel / window.width);
  const bounds = {
    firstOnset: Infinity,
    lastOnset: -Infinity,
    firstColumn: Infinity,
    lastColumn: -Infinity,
    firstRow: rowOf(events[0]),
    lastRow: rowOf(events[events.length - 1]),
  };
  for (const { pixel, started } of events) {
    bounds.firstOnset = Math.min(bounds.firstOnset, weekOfDayNumber(started));
    bounds.lastOnset = Math.max(bounds.lastOnset, weekOfDayNumber(started));
    bounds.firstColumn = Math.min(bounds.firstColumn, window.column + (pixel % window.width));
    bounds.lastColumn = Math.max(bounds.lastColumn, window.column + (pixel % window.width));
  }
  return bounds;
}

function reachOf(grid: Grid, bounds: Bounds): Tile[] {
  return tilesIn(grid, {
    column: bounds.firstColumn - 1,
    row: bounds.firstRow - 1,
    width: bounds.lastColumn - bounds.firstColumn + 3,
    height: bounds.lastRow - bounds.firstRow + 3,
  });
}

function tallyDays(events: DatedEvent[], field: "started" | "confirmed" | "ended"): Tally {
  const counts = new Map<number, number>();
  for (const event of events) {
    if (event[field] !== 0) {
      addCount(counts, event[field], 1);
    }
  }
  return [...counts];
}

/** Both are in pixel order. */
function countInRuns(events: DatedEvent[], runs: Runs): number {
  let count = 0;
  for (let index = 0, at = 0; index < events.length && at < runs.length; ) {
    if (events[index].pixel >= runs[at] + runs[at + 1]) {
      at += 2;
    } else {
      count += events[index++].pixel >= runs[at] ? 1 : 0;
    }
  }
  return count;
}

function sumEvents(events: DatedEvent[], hectaresEach: number, masks: ZoneMask[]): PieceSums {
  const sum = (valueOfEvent: (event: DatedEvent) => number): number =>
    events.reduce((total, event) => total + valueOfEvent(event), 0);
  const zones: Tally = masks
    .filter(({ zone }) => zone !== WHOLE_REGION)
    .map(({ zone, runs }) => [zone, countInRuns(events, runs)]);
  return {
    pixels: events.length,
    pixelHectares: hectaresEach,
    started: tallyDays(events, "started"),
    confirmed: tallyDays(events, "confirmed"),
    ended: tallyDays(events, "ended"),
    zones: zones.filter(([, pixels]) => pixels > 0),
    recovered: sum((event) => event.recovered),
    before: sum((event) => event.before),
    after: sum((event) => event.after),
    steadiness: sum((event) => event.steadiness),
    days: sum((event) => event.lastSeen - event.started),
    lastSeen: events.reduce((last, event) => Math.max(last, event.lastSeen), 0),
    causes: tallyCauses(events),
  };
}

/** Pixels differ in area across a tile by far less than this factor. */
const AREA_MARGIN = 1.5;

/** The tile's pieces, but for those too small for an alert that touch no other tile. */
export function findPieces(
  events: DatedEvent[],
  grid: Grid,
  tile: Tile,
  masks: ZoneMask[],
  minAreaHa: number,
): Piece[] {
  const window = tileWindow(grid, tile);
  const pieces: Piece[] = [];
  let roughHectares: number | undefined;
  const groups = connectEvents(events, window.width).flatMap((whole) => {
    // Of all that is connected, as the ledger judges by it what is settled.
    const { lastOnset } = boundsOf(whole, window);
    return separateRoutine(whole, window.width).map((group) => ({ group, lastOnset }));
  });
  for (const { group, lastOnset } of groups) {
    // A pixel that changed twice within one piece counts once, by its first change.
    const distinct = group.filter((event, index) => event.pixel !== group[index - 1]?.pixel);
    const bounds = boundsOf(distinct, window);
    const reach = reachOf(grid, bounds);
    roughHectares ??= pixelHectares(grid, bounds.firstColumn, bounds.firstRow);
    if (reach.length === 1 && distinct.length * roughHectares * AREA_MARGIN < minAreaHa) {
      continue;
    }
    const column = (bounds.firstColumn + bounds.lastColumn) >> 1;
    const hectaresEach = pixelHectares(grid, column, (bounds.firstRow + bounds.lastRow) >> 1);
    if (reach.length > 1 || distinct.length * hectaresEach >= minAreaHa) {
      pieces.push({
        tile,
        direction: distinct[0].loss ? "loss" : "gain",
        ...bounds,
        lastOnset,
        reach,
        cells: encodeCells(distinct),
        sums: sumEvents(distinct, hectaresEach, masks),
      });
    }
  }
  return pieces;
}
