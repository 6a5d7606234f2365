import { NDVI_SCALE, type NdviPixels } from "../raster/ndvi.ts";
import type { Runs } from "../raster/runs.ts";
import { runsWhere } from "../raster/select.ts";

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

/** The least and greatest stored value whose reflectance is in (0, 1]. Whole numbers compare faster. */
function storedRange({ values, scale, offset }: Band): [number, number] {
  const lowest = (ROUNDING - offset) / scale;
  const highest = (1 + ROUNDING - offset) / scale;
  const isFloat = values instanceof Float32Array || values instanceof Float64Array;
  return isFloat ? [lowest, highest] : [Math.ceil(lowest), Math.floor(highest)];
}

/** Nearly every fill value is no reflectance anyway, and then needs no pass of its own. */
function withoutFill(band: Band, runs: Runs): Runs {
  const { values, fill, noData } = band;
  const [lowest, highest] = storedRange(band);
  return [fill, noData].some((value) => value >= lowest && value <= highest)
    ? runsWhere(runs, (at) => values[at] !== fill && values[at] !== noData)
    : runs;
}

/**
 * The hottest loop. It is a function of its own with flat parameters, since V8 then keeps them all in registers and
 * optimises it within the first tile: that is nearly twice as fast as one function for the whole tile.
 */
function writeRun(
  pixels: NdviPixels,
  start: number,
  end: number,
  reds: ArrayLike<number>,
  redLowest: number,
  redHighest: number,
  redScale: number,
  redOffset: number,
  nirs: ArrayLike<number>,
  nirLowest: number,
  nirHighest: number,
  nirScale: number,
  nirOffset: number,
  scale: number,
): number {
  const twice = 2 * scale;
  let clear = 0;
  for (let at = start; at < end; at++) {
    const redValue = reds[at];
    const nirValue = nirs[at];
    if (redValue >= redLowest && redValue <= redHighest && nirValue >= nirLowest && nirValue <= nirHighest) {
      const red = redValue * redScale + redOffset;
      const nir = nirValue * nirScale + nirOffset;
      // NDVI + 1 is 2 nir / (nir + red). It is positive, so truncating rounds it, far faster than `Math.round`.
      pixels[at] = (((twice * nir) / (nir + red) + 0.5) | 0) - scale;
      clear++;
    }
  }
  return clear;
}

/** Writes NDVI at those of the pixels where both reflectances are in (0, 1], and counts them. */
export function writeNdvi(red: Band, nir: Band, wanted: Runs, pixels: NdviPixels): number {
  const runs = withoutFill(nir, withoutFill(red, wanted));
  const [redLowest, redHighest] = storedRange(red);
  const [nirLowest, nirHighest] = storedRange(nir);
  let clear = 0;
  for (let run = 0; run < runs.length; run += 2) {
    // biome-ignore format: a line for the run, and one for each band
    clear += writeRun(
      pixels, runs[run] | 0, (runs[run] + runs[run + 1]) | 0,
      red.values, redLowest, redHighest, red.scale, red.offset,
      nir.values, nirLowest, nirHighest, nir.scale, nir.offset,
      NDVI_SCALE,
    );
  }
  return clear;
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
        pixels[at] = Math.floor(value * NDVI_SCALE + 0.5);
        clear++;
      }
    }
  }
  return clear;
}

/** Writers mark no data with the most negative float, and round it in so many ways that the tag may not match it. */
const HUGE = 1e37;

function isData({ fill, noData }: Band, stored: number): boolean {
  return stored !== fill && stored !== noData && Math.abs(stored) < HUGE;
}

/** Scaled values at the pixels of `runs`. NaN at fill, and everywhere else. */
export function scaledValues(band: Band, runs: Runs): Float32Array {
  const { values, scale, offset } = band;
  const scaled = new Float32Array(values.length).fill(Number.NaN);
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      if (isData(band, values[at])) {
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
      if (isData(band, stored)) {
        const value = stored * band.scale + band.offset;
        outside += value < lowest || value > highest ? 1 : 0;
        all++;
      }
    }
  }
  return all > 0 ? outside / all : 0;
}
