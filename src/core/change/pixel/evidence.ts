import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import type { Week } from "../../week.ts";
import { closeEvent, dropEvent, GAIN, LOSS, type PixelEvent } from "./event.ts";
import { type Expectation, tileShiftOf } from "./expectation.ts";
import type { Forecast } from "./forecast.ts";
import { createObservation, evidenceOf, NOISE_DEVIATIONS, type Observation, setObservation } from "./observation.ts";
import type { Events, Memory } from "./state.ts";

export type Sensitivity = "low" | "normal" | "high";

const THRESHOLD_FACTOR: Record<Sensitivity, number> = { low: 1.5, normal: 1, high: 0.75 };

/** In natural logarithms of odds: about 650 to 1 against a run of missed clouds. */
const CONFIRMING_EVIDENCE = 6.5;

/** Two clouds can be alike by chance, and one 16-day composite's cloud can show in two weeks. */
const CONFIRMING_HITS = 3;

/** About 50 to 1, and never on one observation. */
const PROVISIONAL_EVIDENCE = 4;
const PROVISIONAL_HITS = 2;

/** A confirmed event has recovered once normal observations outnumber hits by this many. */
const RECOVERING_OBSERVATIONS = 3;

/** An early or wet season is the commonest departure and the least worth an alert, so a gain must be larger. */
const GAIN_THRESHOLD = 1.25;

/** Haze and drought move a whole tile by about this much at most. A burn that fills the tile moves it further. */
const LARGEST_ALLOWANCE = 0.1;

/** Whether the pixel's event is confirmed, or likely enough to show as provisional. */
export function isReported({ confirmedAfter, hits, evidence }: Events, pixel: number): boolean {
  return confirmedAfter[pixel] > 0 || (hits[pixel] >= PROVISIONAL_HITS && evidence[pixel] >= PROVISIONAL_EVIDENCE);
}

/** The departure in one direction, in thresholds, allowing for the tile having moved that way too. Past 1 is a hit. */
function depthOf({ departure, threshold, tileShift }: Observation, direction: number): number {
  const own = direction === GAIN ? GAIN_THRESHOLD * threshold : threshold;
  return (direction * departure) / (own + clamp(direction * tileShift, 0, LARGEST_ALLOWANCE));
}

function addHit(events: Events, { pixel, week, value, baseline }: Observation): void {
  events.hits[pixel]++;
  events.sumBefore[pixel] += baseline;
  events.sumAfter[pixel] += value;
  events.lastHit[pixel] = value;
  events.lastHitAfter[pixel] = week - events.started[pixel];
}

function followConfirmed(memory: Memory, observation: Observation, closed: PixelEvent[]): void {
  const { events } = memory;
  const { pixel, value, departure, threshold } = observation;
  const direction = events.direction[pixel];
  if (depthOf(observation, direction) > 1) {
    addHit(events, observation);
    events.evidence[pixel] = Math.min(RECOVERING_OBSERVATIONS, events.evidence[pixel] + 1);
    return;
  }
  const before = events.sumBefore[pixel] / events.hits[pixel];
  const after = events.sumAfter[pixel] / events.hits[pixel];
  const isNormal = direction * departure < Math.min(threshold, Math.abs(before - after) / NDVI_SCALE) / 2;
  // Felled forest looks normal in a leafless winter. Only being green again shows that it is back.
  const isTelling = direction === GAIN || value > (before + after) / 2;
  if (isNormal && isTelling && --events.evidence[pixel] === 0) {
    closed.push(closeEvent(memory, pixel, observation.week, "recovered"));
  }
}

function followUnconfirmed(memory: Memory, forecast: Forecast, observation: Observation): void {
  const { events } = memory;
  const { pixel } = observation;
  const direction = events.direction[pixel];
  observation.depth = depthOf(observation, direction);
  events.evidence[pixel] += evidenceOf(memory, forecast, observation);
  if (events.evidence[pixel] <= 0 || (direction === GAIN && depthOf(observation, LOSS) > 1)) {
    dropEvent(events, pixel);
  } else if (observation.depth > 1) {
    addHit(events, observation);
    if (events.evidence[pixel] >= CONFIRMING_EVIDENCE && events.hits[pixel] >= CONFIRMING_HITS) {
      events.confirmedAfter[pixel] = observation.week - events.started[pixel];
      events.evidence[pixel] = RECOVERING_OBSERVATIONS;
    }
  }
}

function judge(memory: Memory, forecast: Forecast, observation: Observation, closed: PixelEvent[]): void {
  const { events, seasons } = memory;
  const { pixel } = observation;
  if (events.confirmedAfter[pixel] > 0) {
    followConfirmed(memory, observation, closed);
  } else if (events.direction[pixel] !== 0) {
    followUnconfirmed(memory, forecast, observation);
  }
  const direction = observation.departure < 0 ? LOSS : GAIN;
  const isRegrowth = direction === GAIN && seasons.regrowing[pixel] > 0;
  if (events.direction[pixel] === 0 && !isRegrowth && depthOf(observation, direction) > 1) {
    events.direction[pixel] = direction;
    events.started[pixel] = observation.week;
    followUnconfirmed(memory, forecast, observation);
  }
}

/** Weighs a week's composite against its expectation, and counts the week into each clear pixel's history. */
export function updateEvidence(
  state: Memory & { forecast: Forecast; expectation: Expectation },
  week: Week,
  composite: NdviPixels,
  sensitivity: Sensitivity,
  closed: PixelEvent[],
): void {
  const { baseline, spread } = state.expectation;
  const { direction } = state.events;
  const { first, last, count } = state.seen;
  const factor = THRESHOLD_FACTOR[sensitivity];
  const deviations = factor * NOISE_DEVIATIONS;
  const observation = createObservation(week, factor, tileShiftOf(composite, baseline));
  for (let pixel = 0; pixel < composite.length; pixel++) {
    const value = composite[pixel];
    if (value === NO_DATA) {
      continue;
    }
    const clear = baseline[pixel];
    // Most observations lie within their noise and have no event to follow, and stop here.
    if (clear !== NO_DATA && (Math.abs(value - clear) > deviations * spread[pixel] || direction[pixel] !== 0)) {
      setObservation(observation, pixel, value, clear, spread[pixel]);
      judge(state, state.forecast, observation, closed);
    }
    if (count[pixel]++ === 0) {
      first[pixel] = week;
    }
    last[pixel] = week;
  }
}
