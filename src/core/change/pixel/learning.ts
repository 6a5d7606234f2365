import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import { createCurve, fitCurve } from "./curve.ts";
import { FIRST_YEAR_WEIGHT } from "./forecast.ts";
import { MONTHS, type Month, monthOfYear } from "./month.ts";
import { CENTRE_SCALE, HELD_SCALE, NOISE_SCALE, type Seasons, WEIGHT_SCALE } from "./state.ts";

/** One month of one pixel: the means over its observations. */
export interface MonthSummary {
  month: Month;
  /** Of the index, without its missed clouds. */
  value: number;
  time: number;
  observations: number;
}

/** Older years fade, so that a new year moves a settled level by about a sixth of their difference. */
const MEMORY_YEARS = 4;

/** A regrowing pixel keeps little more than last year, or its baseline would lag far behind it. */
const REGROWING_MEMORY_YEARS = 0.5;

/** Cleared forest takes about five years to close its canopy. */
const REGROWING_MONTHS = 60;

/** In standard deviations, the most that an odd year counts for: in the level (Huber's rule), and in the noise. */
const LEVEL_LIMIT = 2;
const NOISE_LIMIT = 4;

/** Those limits use at least this deviation, so that a pixel which began quiet can still learn. */
const LEAST_DEVIATION = 0.04;

const LARGEST_BYTE = 255;
const PER_WEIGHT = 1 / WEIGHT_SCALE;
const PER_NOISE = 1 / NOISE_SCALE;

const curve = createCurve();
const heldSummary = createSummary();

export function createSummary(): MonthSummary {
  return { month: 0, value: Number.NaN, time: Number.NaN, observations: 0 };
}

/** Rounds a half upwards, as `Math.round` does, at a fraction of its cost. */
function round(value: number): number {
  return Math.floor(value + 0.5);
}

/** Folds one more year into a month of the year, and gives the share that this year has in the result. */
export function learnMonth(seasons: Seasons, pixel: number, month: number, summary: MonthSummary): number {
  const { level, centre, weight, noise } = seasons;
  const at = pixel * MONTHS + month;
  const isRegrowing = seasons.regrowing[pixel] > 0;
  const years = Math.min(weight[at] * PER_WEIGHT, isRegrowing ? REGROWING_MEMORY_YEARS : MEMORY_YEARS);
  // A month's observations share their year's weather, so however many they are, they count for less than one year.
  const added = summary.observations / (summary.observations + 1);
  let value = summary.value;
  if (years > 0 && fitCurve(seasons, pixel, month, curve)) {
    const foreseen = curve.level + summary.time * (curve.slope + summary.time * curve.bend);
    const known = noise[at] * PER_NOISE;
    const deviation = Math.max(LEAST_DEVIATION, known);
    const error = Math.min(Math.abs(value - foreseen), NOISE_LIMIT * deviation);
    const knownYears = known > 0 ? Math.max(FIRST_YEAR_WEIGHT, years - FIRST_YEAR_WEIGHT) : 0;
    const variance = (knownYears * known * known + added * error * error) / (knownYears + added);
    noise[at] = clamp(round(Math.sqrt(variance) * NOISE_SCALE), 1, LARGEST_BYTE);
    // Of just two years that disagree, either may be the odd one.
    if (years > 1) {
      value = clamp(value, foreseen - LEVEL_LIMIT * deviation, foreseen + LEVEL_LIMIT * deviation);
    }
    if (value < foreseen) {
      value = foreseen + seasons.fallShare * (value - foreseen);
    }
  }
  const share = added / (years + added);
  level[at] += round(share * (value * NDVI_SCALE - level[at]));
  centre[at] += round(share * (summary.time * CENTRE_SCALE - centre[at]));
  weight[at] = round((years + added) * WEIGHT_SCALE);
  return share;
}

/** Keeps a month of an event out of the baseline for now. */
export function holdMonth(seasons: Seasons, pixel: number, month: number, summary: MonthSummary): void {
  seasons.held[pixel * MONTHS + month] = round(summary.value * HELD_SCALE);
  seasons.heldMonths[pixel] |= 1 << month;
}

/** What passed is part of how a pixel varies: learns the held months from before `until`, of the year before `now`. */
export function releaseMonths(seasons: Seasons, pixel: number, now: Month, until: Month): void {
  for (let past = now - MONTHS; past < until; past++) {
    const month = monthOfYear(past);
    if (seasons.heldMonths[pixel] & (1 << month)) {
      const at = pixel * MONTHS + month;
      heldSummary.value = seasons.held[at] / HELD_SCALE;
      heldSummary.time = seasons.centre[at] / CENTRE_SCALE;
      heldSummary.observations = 1;
      learnMonth(seasons, pixel, month, heldSummary);
      seasons.heldMonths[pixel] &= ~(1 << month);
    }
  }
}

/** Makes the held year the baseline. */
export function adoptHeldMonths(seasons: Seasons, pixel: number): void {
  for (let month = 0; month < MONTHS; month++) {
    const at = pixel * MONTHS + month;
    const isHeld = (seasons.heldMonths[pixel] & (1 << month)) !== 0;
    seasons.level[at] = isHeld ? seasons.held[at] * (NDVI_SCALE / HELD_SCALE) : 0;
    seasons.weight[at] = isHeld ? FIRST_YEAR_WEIGHT * WEIGHT_SCALE : 0;
    seasons.centre[at] = 0;
    seasons.noise[at] = 0;
  }
  seasons.heldMonths[pixel] = 0;
  seasons.regrowing[pixel] = REGROWING_MONTHS;
}

/**
 * Whether the NDVI is no lower than the mean of a changed year that has just become the baseline. That year's first
 * months hold a change that was still deepening, so falling short of them is no new loss.
 */
export function isWithinLastChange({ level, weight, regrowing }: Seasons, pixel: number, ndvi: number): boolean {
  if (regrowing[pixel] <= REGROWING_MONTHS - MONTHS) {
    return false;
  }
  let excess = 0;
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    excess += weight[at] > 0 ? ndvi - level[at] : 0;
  }
  return excess >= 0;
}
