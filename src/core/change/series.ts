import type { Infrared } from "../raster/infrared.ts";
import type { Day, Week } from "../week.ts";
import {
  advance,
  createState,
  type History,
  history,
  openEvents,
  type PixelEvent,
  type Sensitivity,
} from "./pixel/detector.ts";
import { groupByWeek, type SeriesObservation, type SeriesWeek } from "./series-weeks.ts";

export type { SeriesObservation };

export interface SeriesEvent
  extends Pick<
    PixelEvent,
    "direction" | "outcome" | "observations" | "before" | "after" | "steadiness" | "cause" | "nbrDrop"
  > {
  status: "provisional" | "confirmed" | "ended";
  /** Days of observations: the first of its week for the start, and the last of its week for the others. */
  startedOn: Day;
  confirmedOn?: Day;
  endedOn?: Day;
  lastSeenOn: Day;
}

export interface SeriesResult {
  /** In the order in which they started. */
  events: SeriesEvent[];
  history: History;
  /** Whether most of its observations are more than half a year apart. */
  isTooSparse: boolean;
}

/** With values further apart than this, a change has few chances to be confirmed before it is a year old. */
const SPARSE_WEEKS = 26;

function dateEvent(event: PixelEvent, weeks: Map<Week, SeriesWeek>): SeriesEvent {
  const { direction, started, confirmed, ended, outcome, lastSeen } = event;
  // The detector names no week but those that it was given.
  const daysOf = (week: Week): SeriesWeek => weeks.get(week) as SeriesWeek;
  return {
    direction,
    status: ended !== undefined ? "ended" : confirmed !== undefined ? "confirmed" : "provisional",
    startedOn: daysOf(started).first,
    confirmedOn: confirmed === undefined ? undefined : daysOf(confirmed).last,
    endedOn: ended === undefined ? undefined : daysOf(ended).last,
    lastSeenOn: daysOf(lastSeen).last,
    outcome,
    observations: event.observations,
    before: event.before,
    after: event.after,
    steadiness: event.steadiness,
    cause: event.cause,
    nbrDrop: event.nbrDrop,
  };
}

function isTooSparse(weeks: Week[]): boolean {
  const longGaps = weeks.filter((week, index) => index > 0 && week - weeks[index - 1] > SPARSE_WEEKS);
  return longGaps.length > 1 && 2 * longGaps.length >= weeks.length - 1;
}

/** Runs the detector on one series, in any order, as on a tile of one pixel: a week's observations are averaged. */
export function detectSeries(observations: SeriesObservation[], sensitivity: Sensitivity): SeriesResult {
  const weeks = groupByWeek(observations);
  const state = createState(1, 1);
  const composite = new Int16Array(1);
  const infrared: Infrared = { index: undefined, swir: new Int16Array(1), nir: new Int16Array(1) };
  const closed: PixelEvent[] = [];
  for (const [week, { ndvi, bands }] of weeks) {
    composite[0] = ndvi;
    infrared.index = bands?.index;
    infrared.swir[0] = bands?.swir ?? 0;
    infrared.nir[0] = bands?.nir ?? 0;
    closed.push(...advance(state, week, composite, sensitivity, infrared).closed);
  }
  const events = [...closed, ...openEvents(state)].map((event) => dateEvent(event, weeks));
  return { events, history: history(state, 0), isTooSparse: isTooSparse([...weeks.keys()]) };
}
