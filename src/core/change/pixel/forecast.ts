import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { type Curve, createCurve, fitCurve } from "./curve.ts";
import { MONTHS, type Month, monthOfYear } from "./month.ts";
import { allocatePlanes } from "./planes.ts";
import { NOISE_SCALE, type Seasons, type Seen, WEIGHT_SCALE } from "./state.ts";

/**
 * What each pixel should look like through one month. It follows from `Seasons`, which change only between months,
 * so it is not checkpointed; and the weekly loops read nothing of the seasons but these flat arrays.
 */
export interface Forecast {
  month?: Month;
  /** The terms of each pixel's `Curve`. */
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

/** The season's range is taken over five months; its noise, over the first three of them. */
const NEAR_MONTHS = [-1, 0, 1, -2, 2];
const POOLED_MONTHS = 3;

const FIRST_YEAR = FIRST_YEAR_WEIGHT * WEIGHT_SCALE;
const PER_NDVI = 1 / NDVI_SCALE;
const PER_SQUARED_NOISE = 1 / NOISE_SCALE ** 2;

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

/** A few years of one month are too few for a noise, so it is pooled with its neighbours'. */
function forecastNoise(
  seasons: Seasons,
  pixel: number,
  near: Int32Array,
  curve: Curve,
  sensor: number,
  forecast: Forecast,
): void {
  const { level, weight, noise, regrowing } = seasons;
  const first = pixel * MONTHS;
  let lowest = NDVI_SCALE;
  let highest = -NDVI_SCALE;
  let squares = 0;
  let squaresWeight = 0;
  for (let index = 0; index < NEAR_MONTHS.length; index++) {
    const at = first + near[index];
    const ownWeight = weight[at];
    if (ownWeight === 0) {
      continue;
    }
    const ownLevel = level[at];
    lowest = Math.min(lowest, ownLevel);
    highest = Math.max(highest, ownLevel);
    if (index < POOLED_MONTHS) {
      const deviation = noise[at];
      const noiseWeight = deviation > 0 ? ownWeight - FIRST_YEAR : 0;
      squares += noiseWeight * deviation * deviation;
      squaresWeight += noiseWeight;
    }
  }
  const range = Math.max(0, highest - lowest) * PER_NDVI;
  const assumed = sensor * (regrowing[pixel] > 0 ? REGROWTH_NOISE_FACTOR : 1) + ASSUMED_NOISE_OF_RANGE * range;
  const variance =
    (squares * PER_SQUARED_NOISE + ASSUMED_WEIGHT * assumed * assumed) / (squaresWeight + ASSUMED_WEIGHT);
  const timing = TIMING_NOISE * curve.slope;
  const guess = NOISE_PER_REACH * curve.reach;
  forecast.noise[pixel] = Math.sqrt(variance + timing * timing + guess * guess);
  forecast.range[pixel] = range;
}

/** Leaves out the pixels first seen after `firstSeenBy`, which are too young to be judged this month. */
export function forecastMonth(
  seasons: Seasons,
  seen: Seen,
  month: Month,
  firstSeenBy: Week,
  sensorNoise: number,
  into: Forecast,
): void {
  const curve = createCurve();
  const ofYear = monthOfYear(month);
  const near = Int32Array.from(NEAR_MONTHS, (away) => monthOfYear(month + away));
  into.month = month;
  into.noise.fill(0);
  for (let pixel = 0; pixel < seen.count.length; pixel++) {
    if (seen.count[pixel] > 0 && seen.first[pixel] <= firstSeenBy && fitCurve(seasons, pixel, ofYear, curve)) {
      into.level[pixel] = curve.level;
      into.slope[pixel] = curve.slope;
      into.bend[pixel] = curve.bend;
      forecastNoise(seasons, pixel, near, curve, sensorNoise, into);
    }
  }
}
