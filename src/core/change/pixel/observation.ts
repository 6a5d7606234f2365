import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import type { Week } from "../../week.ts";
import { GAIN } from "./event.ts";
import type { Forecast } from "./forecast.ts";
import { CLOUD_DIP } from "./queue.ts";
import type { Memory } from "./state.ts";

/** One pixel in one week. A single record is filled again for each pixel, so that the loop allocates nothing. */
export interface Observation {
  week: Week;
  /** What the sensitivity multiplies thresholds by. */
  factor: number;
  tileShift: number;
  pixel: number;
  /** Both × `NDVI_SCALE`. */
  value: number;
  baseline: number;
  /** In NDVI: value minus baseline, and how large that must be to count. */
  departure: number;
  threshold: number;
  /** The departure in the direction of the pixel's event, in thresholds. */
  depth: number;
}

/** The least change that matters where there is no noise: 0.08 in closed forest, 0.05 in dryland. */
const LEAST_CHANGE = 0.04;
const LEAST_CHANGE_OF_BASELINE = 0.05;
export const NOISE_DEVIATIONS = 2;

/** Evidence for each threshold by which an observation passes the threshold, or falls short of it. */
const EVIDENCE_PER_DEPTH = 8;

/** Observations in successive weeks share their weather, and often their source images. */
const NEXT_WEEK_SHARE = 0.5;

/** No season is trusted to have fewer missed clouds than about one in twelve; none is taken to have only clouds. */
const LEAST_CLOUD = 0.08;
const MOST_CLOUD = 0.9;

/**
 * Added to the chance of cloud where other signs point to it. One is a long wait for a clear view, since a mask misses
 * most where it hides most: from the pixel's usual wait up to three times that. The other is a move of the whole tile.
 */
const EXTRA_CLOUD_CHANCE = 0.25;
const SUSPECT_WAITS = 3;

/** Clouds scatter, but changed ground looks the same each time. A hit this far from the last counts as usual. */
const LIKENESS = 0.08;

/** Even hits that are quite unlike each other add up in the end. */
const UNLIKE_SHARE = 0.25;

/** Growth is slow and seldom urgent, and a cloudy first year can mimic it: a gain takes four hits at least. */
const GAIN_SHARE = 2 / 3;

export function createObservation(week: Week, factor: number, tileShift: number): Observation {
  const unset = Number.NaN;
  return { week, factor, tileShift, pixel: 0, value: 0, baseline: 0, departure: unset, threshold: unset, depth: unset };
}

/** All × `NDVI_SCALE`. */
export function setObservation(
  observation: Observation,
  pixel: number,
  value: number,
  baseline: number,
  spread: number,
): void {
  const least = LEAST_CHANGE + (LEAST_CHANGE_OF_BASELINE * Math.max(0, baseline)) / NDVI_SCALE;
  const usual = (NOISE_DEVIATIONS * spread) / NDVI_SCALE;
  observation.pixel = pixel;
  observation.value = value;
  observation.baseline = baseline;
  observation.departure = (value - baseline) / NDVI_SCALE;
  observation.threshold = observation.factor * Math.sqrt(least * least + usual * usual);
}

/** The most that a hit can prove: the log odds against its being a missed cloud. */
function worthOfHit({ seen }: Memory, forecast: Forecast, { pixel, week, tileShift }: Observation): number {
  const waits = ((week - seen.last[pixel]) * seen.count[pixel]) / (week - seen.first[pixel]);
  const longWait = clamp((waits - 1) / (SUSPECT_WAITS - 1), 0, 1);
  const tileMoved = Math.min(1, Math.abs(tileShift) / CLOUD_DIP);
  return -Math.log(clamp(forecast.cloud[pixel] + EXTRA_CLOUD_CHANCE * (longWait + tileMoved), LEAST_CLOUD, MOST_CLOUD));
}

/** What an observation adds to the evidence for its pixel's event: negative unless it is a hit. */
export function evidenceOf(memory: Memory, forecast: Forecast, observation: Observation): number {
  const { events, seen } = memory;
  const { pixel, week, value, depth, threshold } = observation;
  const byDepth = EVIDENCE_PER_DEPTH * (depth - 1) * (week - seen.last[pixel] === 1 ? NEXT_WEEK_SHARE : 1);
  const isGain = events.direction[pixel] === GAIN;
  if (depth <= 1) {
    // A loss is refuted only by being greener than it was, and not by a season in which everything is bare.
    const greener = (value - events.sumAfter[pixel] / events.hits[pixel]) / NDVI_SCALE;
    return isGain ? byDepth : byDepth * clamp(greener / threshold, 0, 1);
  }
  const worth = worthOfHit(memory, forecast, observation);
  if (isGain) {
    return Math.min(byDepth, worth * GAIN_SHARE);
  }
  // Twice the worth for the same value again, and little for one that is twice `LIKENESS` away.
  const apart = events.hits[pixel] === 0 ? 1 : Math.abs(value - events.lastHit[pixel]) / (LIKENESS * NDVI_SCALE);
  return Math.min(byDepth, worth * Math.max(UNLIKE_SHARE, 2 - apart));
}
