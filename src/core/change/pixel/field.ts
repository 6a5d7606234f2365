/** Tells from a pixel's usual year whether it is a field, whose changes are mostly those of its crops. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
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

/** A crop is at its best for at most this many months, in which it is within a fifth of its range from its peak. */
const CROP_MONTHS = 5;
const PEAK_SHARE = 0.2;

/** Deciduous forest is thin and lush too, but the same each summer. A pixel with one year of history has 0.5. */
const FIELD_STEADINESS = 0.45;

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
}

/** Undefined if the pixel has never had the bands. */
function yearInBands(infrared: InfraredMemory, pixel: number): Year | undefined {
  const { level, weight } = infrared.seasons;
  const [thin, soil] = [THIN[indexOf(infrared)], SOIL[indexOf(infrared)]];
  let brightest: number | undefined;
  let isThin = false;
  let showsSoil = false;
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    if (weight[at] > 0) {
      const nir = infrared.nir[at] * PER_NIR;
      const index = level[at] / NDVI_SCALE;
      brightest = Math.max(brightest ?? nir, nir);
      isThin ||= index < thin;
      showsSoil ||= index < thin && swirReflectance(nir, index) > soil;
    }
  }
  return brightest === undefined ? undefined : { isThinAndLush: isThin && brightest > LUSH_NIR, showsSoil };
}

function seenLevels({ level, weight }: Seasons, pixel: number): number[] {
  const levels: number[] = [];
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    if (weight[at] > 0) {
      levels.push(level[at] / NDVI_SCALE);
    }
  }
  return levels;
}

/** A field is unsteady, or has the bare soil and short season of an annual crop. */
export function fieldAt(state: DetectorState, pixel: number, steadiness: number): Field | undefined {
  // The bands go first, since cloud and snow make NDVI look thin.
  const inBands = state.infrared && yearInBands(state.infrared, pixel);
  if (inBands && !inBands.isThinAndLush) {
    return undefined;
  }
  const ndvi = seenLevels(state.seasons, pixel);
  const [lowest, highest] = [Math.min(...ndvi), Math.max(...ndvi)];
  const { isThinAndLush, showsSoil } = inBands ?? { isThinAndLush: lowest < THIN.ndvi, showsSoil: lowest < SOIL.ndvi };
  const peakMonths = ndvi.filter((level) => level > highest - PEAK_SHARE * (highest - lowest)).length;
  const rotates = steadiness < FIELD_STEADINESS;
  const isField = highest >= LUSH_NDVI && isThinAndLush && (rotates || (showsSoil && peakMonths <= CROP_MONTHS));
  return isField ? { rotates, halfGrown: (lowest + highest) / 2 } : undefined;
}
