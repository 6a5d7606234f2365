/** One tile's pixel detector, with the ledger of the changes that it has found. */
import { createHash } from "node:crypto";
import { dateEvent } from "../../../core/alerts/patch/events.ts";
import { emptyLedger, type Ledger, settleLedger } from "../../../core/alerts/patch/ledger.ts";
import type { Piece } from "../../../core/alerts/patch/piece.ts";
import {
  advance,
  createState,
  type DetectorState,
  earliestOnset,
  MIN_HISTORY_WEEKS,
  openEvents,
  type Sensitivity,
  type WeekResult,
} from "../../../core/change/pixel/detector.ts";
import type { Window } from "../../../core/geo/grid.ts";
import { dayNumber, type Week } from "../../../core/week.ts";
import type { Observation } from "../../ingest/sql/observations.ts";
import type { Composite } from "../../ingest/tasks/composites.ts";

export interface TileDetector {
  state: DetectorState;
  ledger: Ledger;
}

/** Undefined while the observations span too few weeks for the detector to say anything. */
export function startDetector(observations: Observation[], window: Window): TileDetector | undefined {
  const span = observations.length > 0 ? observations[observations.length - 1].week - observations[0].week : 0;
  return span >= MIN_HISTORY_WEEKS
    ? { state: createState(window.width, window.height), ledger: emptyLedger() }
    : undefined;
}

/** Runs one week through the detector. `observations` are those that made its composite, by date. */
export function detectWeek(
  { state, ledger }: TileDetector,
  observations: Observation[],
  { composite, infrared }: Composite,
  sensitivity: Sensitivity,
): WeekResult {
  const { week, day } = observations[0];
  const result = advance(state, week, composite, sensitivity, infrared);
  ledger.calendar.set(week, [dayNumber(day), dayNumber(observations[observations.length - 1].day)]);
  for (const event of result.closed) {
    ledger.events.push(dateEvent(event, ledger.calendar));
  }
  return result;
}

/** The same detector, without the events that nothing from `week` on can join. */
export function settleDetector({ state, ledger }: TileDetector, week: Week, window: Window): TileDetector {
  return { state, ledger: settleLedger(ledger, earliestOnset(state, week), window.width) };
}

/** The closed events, and then those that are still open. */
export function allEvents({ state, ledger }: TileDetector): Ledger["events"] {
  return ledger.events.concat(openEvents(state).map((event) => dateEvent(event, ledger.calendar)));
}

/** It is stored with the piece, so that a replay can leave alone one that comes out the same. */
export function pieceDigest({ cells, ...facts }: Piece): string {
  return createHash("sha256").update(cells).update(JSON.stringify(facts)).digest("base64url").slice(0, 22);
}
