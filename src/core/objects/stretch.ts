import { countPoints, type Points } from "../learn/kmeans.ts";

/** The values between which nearly all of a band's pixels lie. */
export type Range = [low: number, high: number];

/** Left out at each end, so that glints and stray fill values do not set the range. */
const TAIL = 0.02;

/** Each band's range becomes this many units, so that one scale suits bytes, reflectance and raw counts alike. */
export const STRETCHED_RANGE = 100;

/** The range of one dimension of a sample. Where nearly all is one value, the tails are what there is to see. */
export function rangeOf(sample: Points, band: number, tailShare: number = TAIL): Range {
  const count = countPoints(sample);
  const values = new Float32Array(count).map((_, row) => sample.values[row * sample.dimensions + band]).sort();
  const tail = Math.floor(tailShare * count);
  const skipped = values[tail] < values[count - 1 - tail] ? tail : 0;
  return [values[skipped], values[count - 1 - skipped]];
}

/** What stretches a band. One that was constant in the sample is left as it is. */
export function stretchOf([low, high]: Range): number {
  return high > low ? STRETCHED_RANGE / (high - low) : 1;
}
