import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import { CLOUD_DIP } from "./cloud.ts";
import { MONTHS } from "./month.ts";
import { CLOUD_SCALE, type Memory, NOISE_SCALE } from "./state.ts";

/** As shares of green-season NDVI: in Landsat over one valley, most forest varied by less, and many fields by more. */
const FOREST_VARIATION = 0.06;
const FIELD_VARIATION = 0.11;

/** A sensor's noise. A month that varied less than this did so by luck. */
const LEAST_VARIATION = 0.03;

/** One year cannot show how years differ. A month seen once gets a middling noise, and pulls the result towards 0.5. */
const UNKNOWN_NOISE = 0.06;

const PER_NDVI = 1 / NDVI_SCALE;
const PER_NOISE = 1 / NOISE_SCALE;
const DIP_PER_CLOUD = CLOUD_DIP / CLOUD_SCALE;

/**
 * How dependable a pixel's cover is, from 0 to 1, by how much its months differ from year to year and how often they
 * dip, as a mown field does. Greener months count more, so that a deciduous forest's winter is not held against it;
 * and the mean is harmonic, so that neither is a rainforest's cloudy season.
 */
export function steadinessOf({ seasons: { level, weight, noise }, cloud }: Memory, pixel: number): number {
  let total = 0;
  let greenness = 0;
  let constancy = 0;
  let untried = 0;
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    const green = Math.max(0, level[at] * PER_NDVI);
    const share = weight[at] * green * green;
    const deviation = noise[at] > 0 ? noise[at] * PER_NOISE : UNKNOWN_NOISE;
    total += share;
    greenness += share * green;
    constancy += share / Math.max(LEAST_VARIATION, deviation + cloud[at] * DIP_PER_CLOUD);
    untried += noise[at] > 0 ? 0 : share;
  }
  if (total === 0) {
    return 0;
  }
  const variation = total / constancy / (greenness / total);
  const measured = clamp((FIELD_VARIATION - variation) / (FIELD_VARIATION - FOREST_VARIATION), 0, 1);
  return measured + (untried / total) * (0.5 - measured);
}
