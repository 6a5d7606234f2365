import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import type { Week } from "../../week.ts";
import type { Forecast } from "./forecast.ts";
import { timeInMonth } from "./month.ts";
import { allocatePlanes } from "./planes.ts";
import { CLOUD_DIP } from "./queue.ts";
import type { Seen } from "./state.ts";

/** No pixel has an expected value or an event until this many weeks after its first clear week: all its seasons. */
export const MIN_HISTORY_WEEKS: number = 52;

/** Nor before its eighth clear week. One snow-free northern summer of 16-day composites gives about that. */
export const MIN_HISTORY_OBSERVATIONS: number = 8;

const EARLIER_OBSERVATIONS = MIN_HISTORY_OBSERVATIONS - 1;
const WHOLE_DIP = CLOUD_DIP * NDVI_SCALE;

/** One week's forecast, × `NDVI_SCALE`, for the pixels that are clear and have enough history. */
export interface Expectation {
  /** Under a clear sky. Changes are measured from this. */
  baseline: NdviPixels;
  /** The baseline less what missed clouds usually take from it, so that anomalies average zero. */
  expected: NdviPixels;
  spread: Int16Array;
}

/** Fewer pixels than this (23 ha of Landsat) are a field or a gap in the cloud, and say nothing of the weather. */
const LEAST_TILE_PIXELS = 256;

/** About this many pixels are enough for a median. They are taken at an odd stride, so from every column. */
const MEDIAN_SAMPLE = 8192;

/** The median is read from a histogram with steps of 0.0064, which spans twice the range of NDVI. */
const STEP_BITS = 6;
const ZERO_STEP = 512;
const histogram = new Int32Array(2 * ZERO_STEP);

export function createExpectation(pixels: number): Expectation {
  const [planes] = allocatePlanes(pixels, (take) => ({
    baseline: take(Int16Array),
    expected: take(Int16Array),
    spread: take(Int16Array),
  }));
  return planes;
}

/** The median of observed minus baseline over the tile, in NDVI; 0 if too few pixels have one. */
export function tileShiftOf(composite: NdviPixels, baseline: NdviPixels): number {
  if (composite.length < LEAST_TILE_PIXELS) {
    return 0;
  }
  const stride = Math.floor(composite.length / MEDIAN_SAMPLE) | 1;
  let count = 0;
  histogram.fill(0);
  for (let pixel = 0; pixel < composite.length; pixel += stride) {
    if (baseline[pixel] !== NO_DATA) {
      histogram[ZERO_STEP + ((composite[pixel] - baseline[pixel]) >> STEP_BITS)]++;
      count++;
    }
  }
  if (count * stride < LEAST_TILE_PIXELS) {
    return 0;
  }
  let step = 0;
  for (let below = histogram[0]; below < count / 2 && step < histogram.length - 1; below += histogram[step]) {
    step++;
  }
  return ((step - ZERO_STEP) << STEP_BITS) / NDVI_SCALE;
}

/** Of the composite, it reads only which pixels are clear. */
export function expectWeek(forecast: Forecast, seen: Seen, week: Week, composite: NdviPixels, into: Expectation): void {
  const { level, slope, bend, noise, cloud } = forecast;
  const { baseline, expected, spread } = into;
  const { first, count } = seen;
  const time = timeInMonth(week);
  const firstSeenBy = week - MIN_HISTORY_WEEKS;
  baseline.fill(NO_DATA);
  expected.fill(NO_DATA);
  spread.fill(0);
  for (let pixel = 0; pixel < composite.length; pixel++) {
    const deviation = noise[pixel];
    const isForecast = deviation > 0 && composite[pixel] !== NO_DATA;
    if (isForecast && first[pixel] <= firstSeenBy && count[pixel] >= EARLIER_OBSERVATIONS) {
      const clear = clamp(level[pixel] + time * (slope[pixel] + time * bend[pixel]), -1, 1) * NDVI_SCALE + 0.5;
      baseline[pixel] = Math.floor(clear);
      expected[pixel] = Math.floor(clear - WHOLE_DIP * cloud[pixel]);
      spread[pixel] = deviation * NDVI_SCALE;
    }
  }
}
