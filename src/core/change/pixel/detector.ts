import type { Infrared } from "../../raster/infrared.ts";
import type { NdviPixels } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { forecastCloud } from "./cloud.ts";
import { createState, type DetectorState, restoreState, stateBytes } from "./detector-state.ts";
import { ageEvents, describeEvent, type PixelEvent } from "./event.ts";
import { updateEvidence } from "./evidence.ts";
import { expectWeek, MIN_HISTORY_OBSERVATIONS, MIN_HISTORY_WEEKS } from "./expectation.ts";
import { ASSUMED_NOISE, forecastMonth } from "./forecast.ts";
import { followIndex, takeInfrared } from "./infrared.ts";
import { indexOf } from "./infrared-state.ts";
import { MOST_WEEKS_IN_MONTH, monthOf } from "./month.ts";
import { createScene, type Sensitivity } from "./observation.ts";
import { enqueue, latestWeek, learnQueuedMonths } from "./queue.ts";
import { isReported } from "./state.ts";
import { setNdviThresholds, setSwirThresholds } from "./thresholds.ts";

export {
  createState,
  type DetectorState,
  MIN_HISTORY_WEEKS,
  type PixelEvent,
  restoreState,
  type Sensitivity,
  stateBytes,
};

/** A checkpoint of another version is ignored. Raise it with any change to the state's layout or to a result. */
export const DETECTOR_VERSION: number = 5;

/** The state keeps weeks in 16 bits, which reach from the year 1342 to 2597. */
export const FURTHEST_WEEK: number = 32_767;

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

function forecastIfDue(state: DetectorState, week: Week): void {
  const { seasons, seen, forecast, cloudForecast, infrared, tuning } = state;
  const month = monthOf(week);
  const firstSeenBy = week + MOST_WEEKS_IN_MONTH - MIN_HISTORY_WEEKS;
  if (forecast.month !== month) {
    forecastMonth(seasons, seen, month, firstSeenBy, ASSUMED_NOISE.ndvi, forecast);
    forecastCloud(state, month, cloudForecast);
    setNdviThresholds(forecast, cloudForecast, tuning);
  }
  if (infrared && infrared.forecast.month !== month) {
    forecastMonth(infrared.seasons, seen, month, firstSeenBy, ASSUMED_NOISE.swir, infrared.forecast);
    setSwirThresholds(infrared, month, infrared.forecast, infrared.usualNir, tuning);
  }
}

/** Takes in a week's composite, and its infrared if it has any. Weeks must ascend, and those with no clear pixel may be left out. */
export function advance(
  state: DetectorState,
  week: Week,
  composite: NdviPixels,
  sensitivity: Sensitivity,
  infrared?: Infrared,
): WeekResult {
  const previous = latestWeek(state.queue);
  if (Math.abs(week) > FURTHEST_WEEK || week <= (previous ?? -Infinity) || composite.length !== state.pixels) {
    throw new RangeError(
      `Week ${week} of ${composite.length} pixels cannot follow week ${previous} of ${state.pixels}.`,
    );
  }
  const closed: PixelEvent[] = [];
  if (previous !== undefined && monthOf(previous) !== monthOf(week)) {
    learnQueuedMonths(state, state.infrared, week, composite);
    ageEvents(state, previous, week, closed);
  }
  if (infrared?.index) {
    state.infrared = followIndex(state.infrared, infrared.index, state.pixels);
  }
  forecastIfDue(state, week);
  expectWeek(state.forecast, state.cloudForecast, state.seen, week, composite, state.expectation);
  const bands = state.infrared && infrared?.index === indexOf(state.infrared) ? infrared : undefined;
  if (state.infrared) {
    takeInfrared(state.infrared, state.queue, week, composite, bands);
  }
  updateEvidence(state, createScene(state, week, composite, bands, sensitivity), closed);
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
