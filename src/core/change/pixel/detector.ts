import type { NdviPixels } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { ageEvents, describeEvent, type PixelEvent } from "./event.ts";
import { isReported, type Sensitivity, updateEvidence } from "./evidence.ts";
import {
  createExpectation,
  type Expectation,
  expectWeek,
  MIN_HISTORY_OBSERVATIONS,
  MIN_HISTORY_WEEKS,
} from "./expectation.ts";
import { createForecast, type Forecast, forecastMonth } from "./forecast.ts";
import { MOST_WEEKS_IN_MONTH, monthOf } from "./month.ts";
import { enqueue, latestWeek, learnQueuedMonths } from "./queue.ts";
import { createMemory, type Memory } from "./state.ts";

export { MIN_HISTORY_WEEKS, type PixelEvent, type Sensitivity };

/** A checkpoint of another version is ignored. Raise it with any change to the state's layout or to a result. */
export const DETECTOR_VERSION: number = 4;

/** The state keeps weeks in 16 bits, which reach from the year 1342 to 2597. */
export const FURTHEST_WEEK: number = 32_767;

export interface DetectorState extends Memory {
  forecast: Forecast;
  expectation: Expectation;
}

export interface WeekResult {
  /** What each clear pixel was expected to be, from earlier years alone; `NO_DATA` if that is not known yet. */
  expected: NdviPixels;
  /** One standard deviation of its usual noise, × `NDVI_SCALE`. The next week overwrites both arrays. */
  spread: Int16Array;
  /** The confirmed events that ended this week. */
  closed: PixelEvent[];
}

export interface History {
  /** Whether the pixel's latest observation had enough history to be judged. */
  ready: boolean;
  /** From its first clear week to its last, and the clear weeks in that time. */
  weeks: number;
  observations: number;
  /** In all, not on top of what there is. */
  weeksNeeded: number;
  observationsNeeded: number;
}

export function createState(width: number, height: number): DetectorState {
  const pixels = width * height;
  return { ...createMemory(pixels), forecast: createForecast(pixels), expectation: createExpectation(pixels) };
}

/** A copy, from which `restoreState` carries on exactly as the state itself would. */
export function stateBytes(state: DetectorState): Uint8Array {
  return state.bytes.slice();
}

export function restoreState(bytes: Uint8Array, width: number, height: number): DetectorState {
  const state = createState(width, height);
  if (bytes.length !== state.bytes.length) {
    throw new RangeError(`A detector's state for ${width} × ${height} pixels cannot have ${bytes.length} bytes.`);
  }
  state.bytes.set(bytes);
  return state;
}

/** Takes in a week's composite. Weeks must ascend, and those with no clear pixel may be left out. */
export function advance(state: DetectorState, week: Week, composite: NdviPixels, sensitivity: Sensitivity): WeekResult {
  const previous = latestWeek(state.queue);
  if (Math.abs(week) > FURTHEST_WEEK || week <= (previous ?? -Infinity) || composite.length !== state.pixels) {
    throw new RangeError(
      `Week ${week} of ${composite.length} pixels cannot follow week ${previous} of ${state.pixels}.`,
    );
  }
  const closed: PixelEvent[] = [];
  const month = monthOf(week);
  if (previous !== undefined && monthOf(previous) !== month) {
    learnQueuedMonths(state, week, composite);
    ageEvents(state, previous, week, closed);
  }
  if (state.forecast.month !== month) {
    forecastMonth(state, month, week + MOST_WEEKS_IN_MONTH - MIN_HISTORY_WEEKS, state.forecast);
  }
  expectWeek(state.forecast, state.seen, week, composite, state.expectation);
  updateEvidence(state, week, composite, sensitivity, closed);
  enqueue(state.queue, week, composite);
  return { expected: state.expectation.expected, spread: state.expectation.spread, closed };
}

/** The provisional and confirmed events under way, in pixel order. */
export function openEvents(state: DetectorState): PixelEvent[] {
  const events: PixelEvent[] = [];
  for (let pixel = 0; pixel < state.pixels; pixel++) {
    if (isReported(state.events, pixel)) {
      events.push(describeEvent(state, pixel));
    }
  }
  return events;
}

/** No event reported in future can start before this week. */
export function earliestOnset({ events, pixels }: DetectorState, nextWeek: Week): Week {
  let earliest = nextWeek;
  for (let pixel = 0; pixel < pixels; pixel++) {
    if (events.direction[pixel] !== 0) {
      earliest = Math.min(earliest, events.started[pixel]);
    }
  }
  return earliest;
}

export function history({ seen }: DetectorState, pixel: number): History {
  const weeks = seen.last[pixel] - seen.first[pixel];
  const observations = seen.count[pixel];
  return {
    ready: weeks >= MIN_HISTORY_WEEKS && observations >= MIN_HISTORY_OBSERVATIONS,
    weeks,
    observations,
    weeksNeeded: MIN_HISTORY_WEEKS,
    observationsNeeded: MIN_HISTORY_OBSERVATIONS,
  };
}
