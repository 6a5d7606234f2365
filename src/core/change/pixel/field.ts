/** Tells from a pixel's usual year whether it is a field, whose changes are mostly those of its crops. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { maxInt, minInt } from "./branchless.ts";
import type { DetectorState } from "./detector-state.ts";
import { type InfraredMemory, indexOf, PER_NIR, swirReflectance } from "./infrared-state.ts";
import { MONTHS } from "./month.ts";
import type { Seasons } from "./state.ts";

/** A field has a month of lush leaves. The real fields' near infrared passed this, and that of conifers did not. */
const LUSH_NDVI = 0.55;
const LUSH_NIR = 0.3;

/** It also has a month as thin as this. Evergreen forest has none, even where cloud is often missed. */
const THIN = { ndvi: 0.4, nbr: 0.35, ndmi: 0.2 };

/** Tilled soil is barer than a leafless wood: its NDVI is lower than this, and its short-wave band brighter. */
const SOIL = { ndvi: 0.35, nbr: 0.17, ndmi: 0.24 };

/** A month under this has no cover at all. A leafless wood keeps its twigs and litter. */
const BARE = { ndvi: 0.2, nbr: 0.1, ndmi: -0.05 };

/** Even under missed cloud, 19 in 20 of the labelled rainforests were about this green for half the year. */
const CANOPY_NDVI = 0.75;

/** A crop is at its best for at most this many months, in which it is within a fifth of its range from its peak. */
const CROP_MONTHS = 5;
const PEAK_SHARE = 0.2;

/** Deciduous forest is thin and lush too, but the same each summer. A pixel with one year of history has 0.5. */
const FIELD_STEADINESS = 0.45;
const PROVEN_STEADINESS = 0.6;

const YEAR = MONTHS;
const PER_NDVI = 1 / NDVI_SCALE;

export interface Field {
  /** Whether its years differ, as they do when it changes its crop. */
  rotates: boolean;
  /** The NDVI of its crop when half grown. */
  halfGrown: number;
}

/** What a pixel's seen months have among them. */
interface Year {
  isThinAndLush: boolean;
  showsSoil: boolean;
  isEverBare: boolean;
}

/** Undefined if the pixel has never had the bands. */
function yearInBands(infrared: InfraredMemory, pixel: number): Year | undefined {
  const { level, weight } = infrared.seasons;
  const index = indexOf(infrared);
  const thin = THIN[index];
  const soil = SOIL[index];
  let brightest = 0;
  let lowest = Infinity;
  let showsSoil = false;
  for (let at = pixel * YEAR; at < (pixel + 1) * YEAR; at++) {
    if (weight[at] > 0) {
      const nir = infrared.nir[at] * PER_NIR;
      const value = level[at] * PER_NDVI;
      brightest = Math.max(brightest, nir);
      lowest = Math.min(lowest, value);
      showsSoil ||= value < thin && swirReflectance(nir, value) > soil;
    }
  }
  return lowest === Infinity
    ? undefined
    : { isThinAndLush: lowest < thin && brightest > LUSH_NIR, showsSoil, isEverBare: lowest < BARE[index] };
}

/** Over the months seen: the lowest and highest NDVI, and how many are near the highest. */
function seasonOf({ level, weight }: Seasons, pixel: number): { lowest: number; highest: number; peakMonths: number } {
  const first = pixel * YEAR;
  let lowest = NDVI_SCALE;
  let highest = -NDVI_SCALE;
  for (let at = first; at < first + YEAR; at++) {
    if (weight[at] > 0) {
      lowest = minInt(lowest, level[at]);
      highest = maxInt(highest, level[at]);
    }
  }
  const nearPeak = highest - PEAK_SHARE * (highest - lowest);
  let peakMonths = 0;
  for (let at = first; at < first + YEAR; at++) {
    peakMonths += Number(weight[at] > 0 && level[at] > nearPeak);
  }
  return { lowest: lowest / NDVI_SCALE, highest: highest / NDVI_SCALE, peakMonths };
}

function yearInNdvi(lowest: number): Year {
  return { isThinAndLush: lowest < THIN.ndvi, showsSoil: lowest < SOIL.ndvi, isEverBare: lowest < BARE.ndvi };
}

/** A field is unsteady, or has the bare soil and short season of an annual crop, or was a field until lately. */
export function fieldAt(state: DetectorState, pixel: number, steadiness: number): Field | undefined {
  const wasField = state.wasField[pixel] === 1 && state.seasons.regrowing[pixel] > 0;
  // The bands go first, since cloud and snow make NDVI look thin.
  const inBands = state.infrared && yearInBands(state.infrared, pixel);
  if (inBands && !inBands.isThinAndLush && !inBands.showsSoil && !wasField) {
    return undefined;
  }
  const { lowest, highest, peakMonths } = seasonOf(state.seasons, pixel);
  const { isThinAndLush, showsSoil, isEverBare } = inBands ?? yearInNdvi(lowest);
  const rotates = steadiness < FIELD_STEADINESS;
  // A first year that runs from one crop into another has a long season.
  const isAnnual = (showsSoil && peakMonths <= CROP_MONTHS) || (isEverBare && steadiness < PROVEN_STEADINESS);
  const isField = highest >= LUSH_NDVI && (rotates ? isThinAndLush || showsSoil : isThinAndLush && isAnnual);
  return isField || wasField ? { rotates: rotates || wasField, halfGrown: (lowest + highest) / 2 } : undefined;
}

/** Open ground as far as NDVI alone can tell: it is not known to be steady, and for most of the year is no closed canopy. */
export function looksOpen({ level, weight }: Seasons, pixel: number, steadiness: number): boolean {
  let thinnerLead = 0;
  for (let at = pixel * YEAR; at < (pixel + 1) * YEAR; at++) {
    if (weight[at] > 0) {
      thinnerLead += level[at] * PER_NDVI < CANOPY_NDVI ? 1 : -1;
    }
  }
  return steadiness < PROVEN_STEADINESS && thinnerLead > 0;
}
