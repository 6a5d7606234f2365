/** Tells from a pixel's usual year whether it is a field, whose changes are mostly those of its crops. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { DetectorState } from "./detector-state.ts";
import { type InfraredMemory, indexOf, PER_NIR, swirReflectance } from "./infrared-state.ts";
import { MONTHS } from "./month.ts";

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

interface Year {
  isThinAndLush: boolean;
  showsSoil: boolean;
}

function seenMonths(weight: Uint8Array, pixel: number): number[] {
  return Array.from({ length: MONTHS }, (_, month) => pixel * MONTHS + month).filter((at) => weight[at] > 0);
}

/** Undefined if the pixel has never had the bands. */
function yearInBands(infrared: InfraredMemory, pixel: number): Year | undefined {
  const index = indexOf(infrared);
  const months = seenMonths(infrared.seasons.weight, pixel).map((at) => ({
    nir: infrared.nir[at] * PER_NIR,
    level: infrared.seasons.level[at] / NDVI_SCALE,
  }));
  const thin = months.filter(({ level }) => level < THIN[index]);
  return months.length === 0
    ? undefined
    : {
        isThinAndLush: thin.length > 0 && months.some(({ nir }) => nir > LUSH_NIR),
        showsSoil: thin.some(({ nir, level }) => swirReflectance(nir, level) > SOIL[index]),
      };
}

/** A field is unsteady, or has the bare soil and short season of an annual crop. */
export function fieldAt(state: DetectorState, pixel: number, steadiness: number): Field | undefined {
  const ndvi = seenMonths(state.seasons.weight, pixel).map((at) => state.seasons.level[at] / NDVI_SCALE);
  const [lowest, highest] = [Math.min(...ndvi), Math.max(...ndvi)];
  // The bands go first, since cloud and snow make NDVI look thin.
  const { isThinAndLush, showsSoil } = (state.infrared && yearInBands(state.infrared, pixel)) ?? {
    isThinAndLush: lowest < THIN.ndvi,
    showsSoil: lowest < SOIL.ndvi,
  };
  const peakMonths = ndvi.filter((level) => level > highest - PEAK_SHARE * (highest - lowest)).length;
  const rotates = steadiness < FIELD_STEADINESS;
  const isField = highest >= LUSH_NDVI && isThinAndLush && (rotates || (showsSoil && peakMonths <= CROP_MONTHS));
  return isField ? { rotates, halfGrown: (lowest + highest) / 2 } : undefined;
}
