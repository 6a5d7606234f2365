import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { BATCH_PIXELS, createSummaries, type MonthSummaries } from "./batch.ts";
import { positivePart } from "./branchless.ts";
import { fitCurves } from "./curve.ts";
import { FIRST_YEAR_WEIGHT } from "./forecast.ts";
import type { InfraredMemory } from "./infrared-state.ts";
import { MONTHS, type Month, monthOf, monthOfYear } from "./month.ts";
import { CENTRE_SCALE, type Events, HELD_SCALE, NOISE_SCALE, type Seasons, WEIGHT_SCALE } from "./state.ts";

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

const YEAR = MONTHS;
const FIRST_YEAR = FIRST_YEAR_WEIGHT;

const shares = new Float64Array(BATCH_PIXELS);
const released = createSummaries();

/** Rounds a half upwards, as `Math.round` does, at a fraction of its cost. */
function round(value: number): number {
  return Math.floor(value + 0.5) | 0;
}

/** Folds one more year into a month of the year, and gives the share that this year has in each pixel's result. */
export function learnMonth(seasons: Seasons, month: number, summaries: MonthSummaries): Float64Array {
  const { level, centre, weight, noise, regrowing, fallShare } = seasons;
  const { count, pixels, value: values, time: times, observations } = summaries;
  const { level: curveLevel, slope, bend, reach } = fitCurves(seasons, month, summaries);
  for (let index = 0; index < count; index++) {
    const pixel = pixels[index];
    const at = pixel * YEAR + month;
    const time = times[index];
    const years = Math.min(weight[at] * PER_WEIGHT, regrowing[pixel] > 0 ? REGROWING_MEMORY_YEARS : MEMORY_YEARS);
    // A month's observations share their year's weather, so however many they are, they count for less than one year.
    const added = observations[index] / (observations[index] + 1);
    let value = values[index];
    if (years > 0 && reach[index] >= 0) {
      const foreseen = curveLevel[index] + time * (slope[index] + time * bend[index]);
      const known = noise[at] * PER_NOISE;
      const deviation = LEAST_DEVIATION + positivePart(known - LEAST_DEVIATION);
      const error = Math.min(Math.abs(value - foreseen), NOISE_LIMIT * deviation);
      const knownYears = known > 0 ? FIRST_YEAR + positivePart(years - 2 * FIRST_YEAR) : 0;
      const variance = (knownYears * known * known + added * error * error) / (knownYears + added);
      noise[at] = Math.min(LARGEST_BYTE, Math.max(1, round(Math.sqrt(variance) * NOISE_SCALE)));
      // Of just two years that disagree, either may be the odd one.
      if (years > 1) {
        value = Math.min(foreseen + LEVEL_LIMIT * deviation, Math.max(foreseen - LEVEL_LIMIT * deviation, value));
      }
      value += (1 - fallShare) * positivePart(foreseen - value);
    }
    const share = added / (years + added);
    level[at] += round(share * (value * NDVI_SCALE - level[at]));
    centre[at] += round(share * (time * CENTRE_SCALE - centre[at]));
    weight[at] = round((years + added) * WEIGHT_SCALE);
    shares[index] = share;
  }
  return shares;
}

/** Keeps a month of an event out of the baseline for now. */
export function holdMonth(seasons: Seasons, pixel: number, month: number, value: number): void {
  seasons.held[pixel * MONTHS + month] = round(value * HELD_SCALE);
  seasons.heldMonths[pixel] |= 1 << month;
}

/** A month that had no near infrared yet takes this one, since the held month may be learnt. */
export function holdNir({ nir, heldNir }: InfraredMemory, pixel: number, month: number, value: number): void {
  const at = pixel * MONTHS + month;
  heldNir[at] = round(value);
  nir[at] ||= heldNir[at];
}

/** The pixels with a held month that is no part of an event under way, and a bit for each such month of theirs. */
function dueMonths({ heldMonths }: Seasons, { direction, started }: Events, now: Month): [number[], number[]] {
  const before = new Uint16Array(MONTHS + 1);
  for (let months = 0; months < MONTHS; months++) {
    before[months + 1] = before[months] | (1 << monthOfYear(now + months));
  }
  const [pixels, bits]: number[][] = [[], []];
  for (let pixel = 0; pixel < heldMonths.length; pixel++) {
    if (heldMonths[pixel] !== 0) {
      const months = direction[pixel] === 0 ? YEAR : Math.max(0, monthOf(started[pixel]) - now + YEAR) | 0;
      const due = heldMonths[pixel] & before[months];
      if (due !== 0) {
        pixels.push(pixel);
        bits.push(due);
      }
    }
  }
  return [pixels, bits];
}

/** What passed is part of how a pixel varies: learns the held months of the last year that are due, oldest first. */
export function releaseMonths(seasons: Seasons, events: Events, now: Month): void {
  const { held, heldMonths, centre } = seasons;
  const [pixels, bits] = dueMonths(seasons, events, now);
  released.observations.fill(1);
  for (let from = 0; from < pixels.length; from += BATCH_PIXELS) {
    const to = Math.min(pixels.length, from + BATCH_PIXELS);
    for (let past = now - MONTHS; past < now; past++) {
      const month = monthOfYear(past);
      released.count = 0;
      for (let index = from; index < to; index++) {
        if (bits[index] & (1 << month)) {
          const pixel = pixels[index];
          heldMonths[pixel] &= ~(1 << month);
          released.value[released.count] = held[pixel * YEAR + month] / HELD_SCALE;
          released.time[released.count] = centre[pixel * YEAR + month] / CENTRE_SCALE;
          released.pixels[released.count++] = pixel;
        }
      }
      learnMonth(seasons, month, released);
    }
  }
}

/** Call it before the short-wave index's months are adopted. */
export function adoptHeldNir({ seasons, nir, heldNir }: InfraredMemory, pixel: number): void {
  for (let month = 0; month < MONTHS; month++) {
    const at = pixel * MONTHS + month;
    nir[at] = seasons.heldMonths[pixel] & (1 << month) ? heldNir[at] : 0;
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
