import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { type Curve, createCurve, fitCurve, WRAPPED } from "./curve.ts";
import { MONTHS, type Month, monthOfYear } from "./month.ts";
import { CLOUD_SCALE, NOISE_SCALE, type Seasons, WEIGHT_SCALE } from "./state.ts";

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
  /** The share of observations at this time of year that are missed cloud. */
  cloud: Float32Array;
}

/** Assumed until the years have shown better: a sensor's noise, plus a share of how much the season moves NDVI. */
const ASSUMED_NOISE = 0.03;
const ASSUMED_NOISE_OF_RANGE = 0.15;

/** Young regrowth changes from one year to the next, and so is twice as noisy. */
const REGROWTH_NOISE = 0.03;

/** The assumed noise counts as much as one year of one month. */
const ASSUMED_WEIGHT = 1;

/** A month's first year sets its level, and tells nothing of its noise. */
export const FIRST_YEAR_WEIGHT = 0.5;

/** A season comes about a week early or late, in months. */
const TIMING_NOISE = 0.25;

/** Added for each month across which an unseen month is interpolated. */
const NOISE_PER_REACH = 0.05;

/** The season's range is taken over this many months either way; noise and cloud, over one. */
const RANGE_MONTHS = 2;

export function createForecast(pixels: number): Forecast {
  const plane = (): Float32Array => new Float32Array(pixels);
  return { month: undefined, level: plane(), slope: plane(), bend: plane(), noise: plane(), cloud: plane() };
}

function seasonalRange({ level, weight }: Seasons, pixel: number, month: number): number {
  let lowest = NDVI_SCALE;
  let highest = -NDVI_SCALE;
  for (let near = month - RANGE_MONTHS; near <= month + RANGE_MONTHS; near++) {
    const at = pixel * MONTHS + WRAPPED[MONTHS + near];
    if (weight[at] > 0) {
      lowest = Math.min(lowest, level[at]);
      highest = Math.max(highest, level[at]);
    }
  }
  return Math.max(0, highest - lowest);
}

/** A few years of one month are too few for a noise or a share of cloud, so each is pooled with its neighbours'. */
function forecastNoise(seasons: Seasons, pixel: number, month: number, curve: Curve, forecast: Forecast): void {
  const { weight, noise, cloud, regrowing } = seasons;
  const range = seasonalRange(seasons, pixel, month) * (1 / NDVI_SCALE);
  const assumed = ASSUMED_NOISE + ASSUMED_NOISE_OF_RANGE * range + (regrowing[pixel] > 0 ? REGROWTH_NOISE : 0);
  let squares = ASSUMED_WEIGHT * assumed * assumed;
  let squaresWeight = ASSUMED_WEIGHT;
  let clouds = 0;
  let cloudsWeight = 0;
  for (let near = month - 1; near <= month + 1; near++) {
    const at = pixel * MONTHS + WRAPPED[MONTHS + near];
    const deviation = noise[at] * (1 / NOISE_SCALE);
    const years = noise[at] > 0 ? weight[at] * (1 / WEIGHT_SCALE) - FIRST_YEAR_WEIGHT : 0;
    squares += years * deviation * deviation;
    squaresWeight += years;
    clouds += weight[at] * cloud[at];
    cloudsWeight += weight[at];
  }
  const timing = TIMING_NOISE * curve.slope;
  const guess = NOISE_PER_REACH * curve.reach;
  forecast.noise[pixel] = Math.sqrt(squares / squaresWeight + timing * timing + guess * guess);
  forecast.cloud[pixel] = clouds / (CLOUD_SCALE * Math.max(1, cloudsWeight));
}

export function forecastMonth(seasons: Seasons, month: Month, forecast: Forecast): void {
  const curve = createCurve();
  const ofYear = monthOfYear(month);
  forecast.month = month;
  forecast.noise.fill(0);
  for (let pixel = 0; pixel < forecast.level.length; pixel++) {
    if (fitCurve(seasons, pixel, ofYear, curve)) {
      forecast.level[pixel] = curve.level;
      forecast.slope[pixel] = curve.slope;
      forecast.bend[pixel] = curve.bend;
      forecastNoise(seasons, pixel, ofYear, curve, forecast);
    }
  }
}
