import { emptyPixels, NDVI_SCALE, type NdviPixels } from "../raster/ndvi.ts";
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

/** NaN for fill, and unless the reflectance is in (0, 1]. */
export function clearReflectance({ scale, offset, fill, noData }: Band, stored: number): number {
  const value = stored * scale + offset;
  return value > ROUNDING && value <= 1 + ROUNDING && stored !== fill && stored !== noData ? value : Number.NaN;
}

/** The first 16-bit number, signed or not, whose scaled value is over a limit. The scale is positive. */
function firstOver({ scale, offset }: Band, limit: number): number {
  let [low, high] = [-(2 ** 15), 2 ** 16];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (middle * scale + offset > limit) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/** The least and the greatest 16-bit number whose reflectance is in (0, 1]. */
export function clearRange(band: Band): [number, number] {
  return [firstOver(band, ROUNDING), firstOver(band, 1 + ROUNDING) - 1];
}

/** A tile's NDVI, and how many of its pixels have one. */
export interface ClearNdvi {
  pixels: NdviPixels;
  clear: number;
}

/** NDVI at those of a tile's pixels in `runs` where both reflectances are in (0, 1]. */
export function ndviOfBands(red: Band, nir: Band, runs: Runs): ClearNdvi {
  const pixels = emptyPixels(red.values.length);
  let clear = 0;
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      const nearInfrared = clearReflectance(nir, nir.values[at]);
      // NDVI + 1 is 2 nir / (nir + red). That is positive, so truncating rounds it. NaN fails the test.
      const raised = (2 * NDVI_SCALE * nearInfrared) / (nearInfrared + clearReflectance(red, red.values[at])) + 0.5;
      if (raised > 0) {
        pixels[at] = (raised | 0) - NDVI_SCALE;
        clear++;
      }
    }
  }
  return { pixels, clear };
}

/** A ready NDVI at those of a tile's pixels in `runs` where it is in its valid range. */
export function readyNdvi(ndvi: Band, range: [number, number], runs: Runs): ClearNdvi {
  const { values, scale, offset, fill, noData } = ndvi;
  const pixels = emptyPixels(values.length);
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
  return { pixels, clear };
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
