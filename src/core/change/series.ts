import { InputError } from "../errors.ts";
import { NDVI_SCALE } from "../raster/ndvi.ts";
import { type Day, type Week, weekOf } from "../week.ts";
import {
  advance,
  createState,
  FURTHEST_WEEK,
  type History,
  history,
  openEvents,
  type PixelEvent,
  type Sensitivity,
} from "./pixel/detector.ts";
import { STALE_WEEKS } from "./pixel/event.ts";

export interface SeriesObservation {
  day: Day;
  ndvi: number;
  /** Surface reflectance from 0 to 1, where it is known. The short-wave bands are those at 1.6 and 2.2 µm. */
  red?: number;
  nir?: number;
  swir1?: number;
  swir2?: number;
}

export interface SeriesEvent
  extends Pick<PixelEvent, "direction" | "outcome" | "observations" | "before" | "after" | "steadiness"> {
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
  /** Whether most of its observations are so far apart that the evidence of one expires before the next. */
  isTooSparse: boolean;
}

interface SeriesWeek {
  first: Day;
  last: Day;
  /** Of whole ten-thousandths, so that the order of the observations cannot change a digit. */
  sum: number;
  count: number;
}

function byDay(one: SeriesObservation, other: SeriesObservation): number {
  return Number(one.day > other.day) - Number(one.day < other.day);
}

/** In ascending order. */
function groupByWeek(observations: SeriesObservation[]): Map<Week, SeriesWeek> {
  const weeks = new Map<Week, SeriesWeek>();
  for (const { day, ndvi } of observations.toSorted(byDay)) {
    const week = weekOf(day);
    if (!(Math.abs(week) <= FURTHEST_WEEK && Math.abs(ndvi) <= 1)) {
      throw new InputError(`NDVI ${ndvi} on ${day} cannot be an observation. Correct it or leave it out.`);
    }
    const { first, sum, count } = weeks.get(week) ?? { first: day, sum: 0, count: 0 };
    weeks.set(week, { first, last: day, sum: sum + Math.round(ndvi * NDVI_SCALE), count: count + 1 });
  }
  return weeks;
}

function dateEvent(event: PixelEvent, weeks: Map<Week, SeriesWeek>): SeriesEvent {
  const { direction, started, confirmed, ended, outcome, lastSeen, observations, before, after, steadiness } = event;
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
    observations,
    before,
    after,
    steadiness,
  };
}

function isTooSparse(weeks: Week[]): boolean {
  const longGaps = weeks.filter((week, index) => index > 0 && week - weeks[index - 1] > STALE_WEEKS);
  return longGaps.length > 1 && 2 * longGaps.length >= weeks.length - 1;
}

/** Runs the detector on one series, in any order, as on a tile of one pixel: a week's observations are averaged. */
export function detectSeries(observations: SeriesObservation[], sensitivity: Sensitivity): SeriesResult {
  const weeks = groupByWeek(observations);
  const state = createState(1, 1);
  const composite = new Int16Array(1);
  const closed: PixelEvent[] = [];
  for (const [week, { sum, count }] of weeks) {
    composite[0] = Math.round(sum / count);
    closed.push(...advance(state, week, composite, sensitivity).closed);
  }
  const events = [...closed, ...openEvents(state)].map((event) => dateEvent(event, weeks));
  return { events, history: history(state, 0), isTooSparse: isTooSparse([...weeks.keys()]) };
}
