import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { BATCH_PIXELS, createBatch } from "./batch.ts";
import { maxInt, minInt } from "./branchless.ts";
import { fitCurves } from "./curve.ts";
import { MONTHS, type Month, monthOfYear } from "./month.ts";
import { allocatePlanes } from "./planes.ts";
import { NOISE_SCALE, type Seasons, type Seen, WEIGHT_SCALE } from "./state.ts";

/**
 * What each pixel should look like through one month. It follows from `Seasons`, which change only between months,
 * so it is not checkpointed; and the weekly loops read nothing of the seasons but these flat arrays.
 */
export interface Forecast {
  month?: Month;
  /** The terms of each pixel's curve. */
  level: Float32Array;
  slope: Float32Array;
  bend: Float32Array;
  /** One standard deviation of a clear observation about the curve, or 0 where there is no curve. */
  noise: Float32Array;
  /** How far the level moves over the five months about this one. */
  range: Float32Array;
  /** How large a drop must be to count, which `thresholds.ts` works out from the rest. */
  threshold: Float32Array;
}

/** A sensor's noise, assumed until the years have shown better. Haze disturbs the short-wave index far less. */
export const ASSUMED_NOISE = { ndvi: 0.03, swir: 0.015 };

/** Assumed on top of that: a share of how much the season moves the index. */
const ASSUMED_NOISE_OF_RANGE = 0.15;

/** Young regrowth changes from one year to the next, and so is twice as noisy. */
const REGROWTH_NOISE_FACTOR = 2;

/** The assumed noise counts as much as one year of one month. */
const ASSUMED_WEIGHT = WEIGHT_SCALE;

/** A month's first year sets its level, and tells nothing of its noise. */
export const FIRST_YEAR_WEIGHT = 0.5;

/** A season comes about a week early or late, in months. */
const TIMING_NOISE = 0.25;

/** Added for each month across which an unseen month is interpolated. */
const NOISE_PER_REACH = 0.05;

const FIRST_YEAR = FIRST_YEAR_WEIGHT * WEIGHT_SCALE;
const PER_NDVI = 1 / NDVI_SCALE;
const PER_SQUARED_NOISE = 1 / NOISE_SCALE ** 2;
const HIGHEST = NDVI_SCALE;
const YEAR = MONTHS;

const batch = createBatch();
const nearMonths = new Int32Array(5);

export function createForecast(pixels: number): Forecast {
  const [planes] = allocatePlanes(pixels, (take) => ({
    level: take(Float32Array),
    slope: take(Float32Array),
    bend: take(Float32Array),
    noise: take(Float32Array),
    range: take(Float32Array),
    threshold: take(Float32Array),
  }));
  return { month: undefined, ...planes };
}

/** What a month counts for in its season's noise. */
function noiseWeightOf(deviation: number, weight: number): number {
  return deviation > 0 ? weight - FIRST_YEAR : 0;
}

/** The range is taken over five months. A few years of one month are too few for a noise, so it is pooled over three. */
function forecastBatch(seasons: Seasons, month: Month, sensor: number, into: Forecast): void {
  const { level, weight, noise, regrowing } = seasons;
  const { count, pixels } = batch;
  const { level: levels, slope: slopes, bend: bends, noise: noises, range: ranges } = into;
  const own = monthOfYear(month);
  const last = monthOfYear(month - 1);
  const next = monthOfYear(month + 1);
  nearMonths.set([monthOfYear(month - 2), last, own, next, monthOfYear(month + 2)]);
  const { level: curveLevel, slope, bend, reach } = fitCurves(seasons, own, batch);
  for (let index = 0; index < count; index++) {
    if (reach[index] < 0) {
      continue;
    }
    const pixel = pixels[index];
    const first = pixel * YEAR;
    const lastWeight = noiseWeightOf(noise[first + last], weight[first + last]);
    const ownWeight = noiseWeightOf(noise[first + own], weight[first + own]);
    const nextWeight = noiseWeightOf(noise[first + next], weight[first + next]);
    const squaresWeight = lastWeight + ownWeight + nextWeight;
    const squares =
      lastWeight * noise[first + last] * noise[first + last] +
      ownWeight * noise[first + own] * noise[first + own] +
      nextWeight * noise[first + next] * noise[first + next];
    let lowest = HIGHEST;
    let highest = -HIGHEST;
    for (let near = 0; near < nearMonths.length; near++) {
      const at = first + nearMonths[near];
      if (weight[at] > 0) {
        lowest = minInt(lowest, level[at]);
        highest = maxInt(highest, level[at]);
      }
    }
    const range = Math.max(0, highest - lowest) * PER_NDVI;
    const assumed = sensor * (regrowing[pixel] > 0 ? REGROWTH_NOISE_FACTOR : 1) + ASSUMED_NOISE_OF_RANGE * range;
    const variance =
      (squares * PER_SQUARED_NOISE + ASSUMED_WEIGHT * assumed * assumed) / (squaresWeight + ASSUMED_WEIGHT);
    const timing = TIMING_NOISE * slope[index];
    const guess = NOISE_PER_REACH * reach[index];
    levels[pixel] = curveLevel[index];
    slopes[pixel] = slope[index];
    bends[pixel] = bend[index];
    noises[pixel] = Math.sqrt(variance + timing * timing + guess * guess);
    ranges[pixel] = range;
  }
}

/** Leaves out the pixels first seen after `firstSeenBy`, which are too young to be judged this month. */
export function forecastMonth(
  seasons: Seasons,
  { count, first }: Seen,
  month: Month,
  firstSeenBy: Week,
  sensorNoise: number,
  into: Forecast,
): void {
  into.month = month;
  into.noise.fill(0);
  for (let from = 0; from < count.length; from += BATCH_PIXELS) {
    const to = Math.min(count.length, from + BATCH_PIXELS);
    batch.count = 0;
    for (let pixel = from; pixel < to; pixel++) {
      if (count[pixel] > 0 && first[pixel] <= firstSeenBy) {
        batch.pixels[batch.count++] = pixel;
      }
    }
    forecastBatch(seasons, month, sensorNoise, into);
  }
}
