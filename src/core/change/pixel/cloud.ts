import { MONTHS, type Month, monthOfYear } from "./month.ts";
import { allocatePlanes } from "./planes.ts";
import { CLOUD_SCALE, type Memory, WEIGHT_SCALE } from "./state.ts";

/** What each pixel knows of missed cloud at this time of year, pooled over three months as the noise is. */
export interface CloudForecast {
  /** The share of observations that are missed cloud. */
  share: Float32Array;
  /** How much that rests on, in well-observed months. */
  months: Float32Array;
}

/** A dip in NDVI this deep is surely a cloud, and a shallower one is that share of a cloud. */
export const CLOUD_DIP = 0.2;

const PER_CLOUD = 1 / CLOUD_SCALE;
const PER_WEIGHT = 1 / WEIGHT_SCALE;
const YEAR = MONTHS;

export function createCloudForecast(pixels: number): CloudForecast {
  return allocatePlanes(pixels, (take) => ({ share: take(Float32Array), months: take(Float32Array) }))[0];
}

export function forecastCloud({ pixels, seasons: { weight }, cloud }: Memory, month: Month, into: CloudForecast): void {
  const last = monthOfYear(month - 1);
  const own = monthOfYear(month);
  const next = monthOfYear(month + 1);
  const { share, months } = into;
  for (let pixel = 0, at = 0; pixel < pixels; pixel++, at += YEAR) {
    const total = weight[at + last] + weight[at + own] + weight[at + next];
    const clouds =
      weight[at + last] * cloud[at + last] + weight[at + own] * cloud[at + own] + weight[at + next] * cloud[at + next];
    share[pixel] = (clouds * PER_CLOUD) / Math.max(1, total);
    months[pixel] = total * PER_WEIGHT;
  }
}
