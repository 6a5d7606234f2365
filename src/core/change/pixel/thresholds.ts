/** How large a drop must be to count, for each pixel through one month, at normal sensitivity. */
import { clamp } from "../../rounding.ts";
import type { CloudForecast } from "./cloud.ts";
import type { Forecast } from "./forecast.ts";
import { type InfraredMemory, indexOf, PER_NIR } from "./infrared-state.ts";
import { MONTHS, type Month, monthOfYear } from "./month.ts";
import type { Tuning } from "./tuning.ts";

/** Near-infrared reflectance: of mixed forest, and the range from dark conifers to rainforest. */
const USUAL_NIR = 0.25;
const LOWEST_NIR = 0.125;
const HIGHEST_NIR = 0.4;

/** The months to look to for a near-infrared level, nearest first. A curve is never fitted from further off. */
const NEAREST_MONTHS = [0, -1, 1, -2, 2, -3, 3];

/** For each stored byte, its reflectance, and that as a multiple of the usual. A byte of 0 is a month never seen. */
const LEVELS = Float32Array.from({ length: 256 }, (_, stored) => (stored > 0 ? stored * PER_NIR : USUAL_NIR));
const BRIGHTNESS = Float64Array.from(LEVELS, (level) => clamp(level, LOWEST_NIR, HIGHEST_NIR) / USUAL_NIR);

const YEAR = MONTHS;

export function setNdviThresholds(forecast: Forecast, cloud: CloudForecast, tuning: Tuning): void {
  const { level, slope, noise, range, threshold } = forecast;
  const { leastDrop, dropOfBaseline, deviations, shareOfRange, timing, cloudAllowance } = tuning;
  for (let pixel = 0; pixel < threshold.length; pixel++) {
    const least = leastDrop + dropOfBaseline * Math.max(0, level[pixel]);
    const usual = deviations * noise[pixel];
    const poorYear = shareOfRange * range[pixel];
    const lateYear = timing * slope[pixel];
    threshold[pixel] =
      Math.sqrt(least * least + usual * usual + poorYear * poorYear + lateYear * lateYear) +
      cloudAllowance * cloud.share[pixel];
  }
}

/** Also writes each pixel's usual near-infrared reflectance. */
export function setSwirThresholds(
  memory: InfraredMemory,
  month: Month,
  forecast: Forecast,
  usualNir: Float32Array,
  tuning: Tuning,
): void {
  const { slope, noise, range, threshold } = forecast;
  const { swirDeviations, swirShareOfRange, swirTiming, brightnessShare } = tuning;
  const least = indexOf(memory) === "nbr" ? tuning.leastNbrDrop : tuning.leastNdmiDrop;
  const { nir } = memory;
  const nearest = Int32Array.from(NEAREST_MONTHS, (away) => monthOfYear(month + away));
  for (let pixel = 0; pixel < threshold.length; pixel++) {
    if (noise[pixel] === 0) {
      continue;
    }
    let stored = 0;
    for (let index = 0; stored === 0 && index < nearest.length; index++) {
      stored = nir[pixel * YEAR + nearest[index]];
    }
    usualNir[pixel] = LEVELS[stored];
    const brightness = BRIGHTNESS[stored];
    const usual = swirDeviations * noise[pixel];
    const poorYear = swirShareOfRange * range[pixel];
    const lateYear = swirTiming * slope[pixel];
    threshold[pixel] =
      Math.sqrt(least * least + usual * usual + poorYear * poorYear + lateYear * lateYear) *
      (1 + brightnessShare * (brightness - 1));
  }
}
