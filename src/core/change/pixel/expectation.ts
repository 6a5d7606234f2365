import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { CLOUD_DIP, type CloudForecast } from "./cloud.ts";
import type { Forecast } from "./forecast.ts";
import { timeInMonth } from "./month.ts";
import { allocatePlanes } from "./planes.ts";
import type { Seen } from "./state.ts";

/** No pixel has an expected value or an event until this many weeks after its first clear week: all its seasons. */
export const MIN_HISTORY_WEEKS: number = 52;

/** Nor before its eighth clear week. One snow-free northern summer of 16-day composites gives about that. */
export const MIN_HISTORY_OBSERVATIONS: number = 8;

const EARLIER_OBSERVATIONS = MIN_HISTORY_OBSERVATIONS - 1;
const WHOLE_DIP = CLOUD_DIP * NDVI_SCALE;
const MISSING = NO_DATA;
const SCALE = NDVI_SCALE;

/** One week's forecast, × `NDVI_SCALE`, for the pixels that are clear and have enough history. */
export interface Expectation {
  /** Under a clear sky. Changes are measured from this. */
  baseline: NdviPixels;
  /** The baseline less what missed clouds usually take from it, so that anomalies average zero. */
  expected: NdviPixels;
  spread: Int16Array;
}

export function createExpectation(pixels: number): Expectation {
  const [planes] = allocatePlanes(pixels, (take) => ({
    baseline: take(Int16Array),
    expected: take(Int16Array),
    spread: take(Int16Array),
  }));
  return planes;
}

/** Of the composite, it reads only which pixels are clear. */
export function expectWeek(
  forecast: Forecast,
  { share: cloud }: CloudForecast,
  seen: Seen,
  week: Week,
  composite: NdviPixels,
  into: Expectation,
): void {
  const { level, slope, bend, noise } = forecast;
  const { baseline, expected, spread } = into;
  const { first, count } = seen;
  const time = timeInMonth(week);
  const firstSeenBy = week - MIN_HISTORY_WEEKS;
  baseline.fill(NO_DATA);
  expected.fill(NO_DATA);
  spread.fill(0);
  for (let pixel = 0; pixel < composite.length; pixel++) {
    const deviation = noise[pixel];
    const isForecast = deviation > 0 && composite[pixel] !== MISSING;
    if (isForecast && first[pixel] <= firstSeenBy && count[pixel] >= EARLIER_OBSERVATIONS) {
      const curve = level[pixel] + time * (slope[pixel] + time * bend[pixel]);
      const clear = Math.min(1, Math.max(-1, curve)) * SCALE + 0.5;
      baseline[pixel] = Math.floor(clear);
      expected[pixel] = Math.floor(clear - WHOLE_DIP * cloud[pixel]);
      spread[pixel] = deviation * SCALE;
    }
  }
}
