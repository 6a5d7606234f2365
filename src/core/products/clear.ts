import { NDVI_SCALE, type NdviPixels } from "../raster/ndvi.ts";
import type { Runs } from "../raster/runs.ts";

/** A band's stored numbers over a tile, and what they mean. */
export interface Band {
  values: ArrayLike<number>;
  scale: number;
  offset: number;
  /** The product's fill value and the file's. NaN, which equals nothing, where there is none. */
  fill: number;
  noData: number;
}

/** Keeps rounding from deciding on a value at a limit: 11000 × 0.0001 − 0.1 is a hair above 1. Far below any step. */
const ROUNDING = 1e-7;

/** Adding this before truncating rounds to the nearest, several times faster than `Math.round`. */
const ROUND_UP = NDVI_SCALE + 0.5;

/** Writes NDVI at those of the pixels where both reflectances are in (0, 1], and counts them. The hottest loop. */
export function writeNdvi(red: Band, nir: Band, runs: Runs, pixels: NdviPixels): number {
  const { values: reds, scale: redScale, offset: redOffset, fill: redFill, noData: redNoData } = red;
  const { values: nirs, scale: nirScale, offset: nirOffset, fill: nirFill, noData: nirNoData } = nir;
  const lowest = ROUNDING;
  const highest = 1 + ROUNDING;
  const scale = NDVI_SCALE;
  const roundUp = ROUND_UP;
  const checksFill = hasFillInRange(red) || hasFillInRange(nir);
  let clear = 0;
  for (let run = 0; run < runs.length; run += 2) {
    const end = (runs[run] + runs[run + 1]) | 0;
    for (let at = runs[run] | 0; at < end; at++) {
      const redValue = reds[at];
      const nirValue = nirs[at];
      if (
        checksFill &&
        (redValue === redFill || redValue === redNoData || nirValue === nirFill || nirValue === nirNoData)
      ) {
        continue;
      }
      const r = redValue * redScale + redOffset;
      const n = nirValue * nirScale + nirOffset;
      if (r > lowest && r <= highest && n > lowest && n <= highest) {
        pixels[at] = ((((n - r) / (n + r)) * scale + roundUp) | 0) - scale;
        clear++;
      }
    }
  }
  return clear;
}

/** Nearly every fill value is no reflectance anyway, and then needs no test of its own. */
function hasFillInRange({ scale, offset, fill, noData }: Band): boolean {
  return [fill, noData].some((value) => value * scale + offset > ROUNDING && value * scale + offset <= 1 + ROUNDING);
}

/** Writes a ready NDVI at those of the pixels where it is in its valid range, and counts them. */
export function writeReadyNdvi(ndvi: Band, range: [number, number], runs: Runs, pixels: NdviPixels): number {
  const { values, scale, offset, fill, noData } = ndvi;
  const lowest = range[0] - ROUNDING;
  const highest = range[1] + ROUNDING;
  let clear = 0;
  for (let run = 0; run < runs.length; run += 2) {
    const end = (runs[run] + runs[run + 1]) | 0;
    for (let at = runs[run] | 0; at < end; at++) {
      const stored = values[at];
      const value = stored * scale + offset;
      if (value >= lowest && value <= highest && stored !== fill && stored !== noData) {
        pixels[at] = ((value * NDVI_SCALE + ROUND_UP) | 0) - NDVI_SCALE;
        clear++;
      }
    }
  }
  return clear;
}

/** Scaled values at the pixels of `runs`. NaN at fill, and everywhere else. */
export function scaledValues({ values, scale, offset, fill, noData }: Band, runs: Runs): Float32Array {
  const scaled = new Float32Array(values.length).fill(Number.NaN);
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      if (values[at] !== fill && values[at] !== noData) {
        scaled[at] = values[at] * scale + offset;
      }
    }
  }
  return scaled;
}

/** Of the pixels that are not fill, the share whose scaled value lies outside a range. */
export function shareOutside(band: Band, runs: Runs, [lowest, highest]: [number, number]): number {
  let outside = 0;
  let all = 0;
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      const stored = band.values[at];
      if (stored !== band.fill && stored !== band.noData && !Number.isNaN(stored)) {
        const value = stored * band.scale + band.offset;
        outside += value < lowest || value > highest ? 1 : 0;
        all++;
      }
    }
  }
  return all > 0 ? outside / all : 0;
}
