import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import { MONTHS } from "./month.ts";
import { CLOUD_DIP } from "./queue.ts";
import { CLOUD_SCALE, NOISE_SCALE, type Seasons } from "./state.ts";

/** As shares of peak NDVI: in six years of Landsat over one valley, forest varied by less, and fields by more. */
const FOREST_VARIATION = 0.07;
const FIELD_VARIATION = 0.13;

/** One year cannot show how years differ. A month seen once gets a middling noise, and pulls the result towards 0.5. */
const UNKNOWN_NOISE = 0.06;
const UNTRIED_PULL = 0.5;

/**
 * How dependable a pixel's cover is, from 0 to 1, by how much its months differ from year to year and how often they
 * dip, as a mown field does. Greener months count more, so that a deciduous forest's winter is not held against it.
 */
export function steadinessOf({ level, weight, noise, cloud }: Seasons, pixel: number): number {
  let peak = 0;
  let variation = 0;
  let total = 0;
  let untried = 0;
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    const green = Math.max(0, level[at] / NDVI_SCALE);
    const share = weight[at] * green * green;
    const deviation = noise[at] > 0 ? noise[at] / NOISE_SCALE : UNKNOWN_NOISE;
    peak = Math.max(peak, green);
    variation += share * (deviation + (CLOUD_DIP * cloud[at]) / CLOUD_SCALE);
    total += share;
    untried += noise[at] > 0 ? 0 : share;
  }
  if (total === 0) {
    return 0;
  }
  const measured = clamp((FIELD_VARIATION - variation / total / peak) / (FIELD_VARIATION - FOREST_VARIATION), 0, 1);
  return measured + UNTRIED_PULL * (untried / total) * (0.5 - measured);
}
