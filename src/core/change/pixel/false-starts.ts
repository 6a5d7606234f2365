/** Each pixel's record of losses that came to nothing, by which its short-wave threshold adapts to its sensor. */
import { clamp } from "../../rounding.ts";
import type { InfraredState } from "./infrared.ts";
import type { Tuning } from "./tuning.ts";

/** A false start counts by how far its depth, in thresholds, passed this, and for two at most. */
const FREE_DEPTH = 0.8;
const MOST_COUNT = 2;

/** Half is forgotten in two years. */
const KEPT_EACH_MONTH = 0.97;

/** False starts come in mid-month, so they are kept out of the month's forecast, which a restored state works out anew. */
export function adaptedThreshold({ falseStarts, forecast }: InfraredState, pixel: number, tuning: Tuning): number {
  return forecast.threshold[pixel] * (1 + tuning.falseStartShare * falseStarts[pixel]);
}

/** Call it for an event that was refuted, before it is dropped. What looked like haze has next to no depth. */
export function countFalseStart(infrared: InfraredState, pixel: number, tuning: Tuning): void {
  if (infrared.forecast.noise[pixel] > 0) {
    const depth = Math.sqrt(infrared.signatures.weight[pixel]) / adaptedThreshold(infrared, pixel, tuning);
    infrared.falseStarts[pixel] += clamp(depth - FREE_DEPTH, 0, MOST_COUNT);
  }
}

export function fadeFalseStarts({ falseStarts }: InfraredState, months: number): void {
  const kept = KEPT_EACH_MONTH ** months;
  for (let pixel = 0; pixel < falseStarts.length; pixel++) {
    falseStarts[pixel] *= kept;
  }
}
