import { TILE_SIZE } from "../geo/grid.ts";
import { emptyPixels, NDVI_SCALE, type NdviPixels, NO_DATA } from "../raster/ndvi.ts";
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

// The hottest loop works on these fixed arrays, and a tile is copied in and out. V8 then compiles their addresses and
// lengths into it, which takes a third off its time.
const reds = new Uint16Array(TILE_SIZE ** 2);
const nirs = new Uint16Array(TILE_SIZE ** 2);
const results = new Int16Array(TILE_SIZE ** 2);
const redTable = new Float64Array(2 ** 16);
const nirTable = new Float64Array(2 ** 16);

/** What each table was last filled for. */
const tableKeys = new Map<Float64Array, string>();

/** NaN for fill, and unless the reflectance is in (0, 1]. */
function clearReflectance({ scale, offset, fill, noData }: Band, stored: number): number {
  const value = stored * scale + offset;
  return value > ROUNDING && value <= 1 + ROUNDING && stored !== fill && stored !== noData ? value : Number.NaN;
}

/** Copies a 16-bit band's bits, and fills a table with the `clearReflectance` of each. False for any other band. */
function stage(band: Band, bits: Uint16Array, table: Float64Array): boolean {
  const { values, scale, offset, fill, noData } = band;
  const signed = values instanceof Int16Array;
  if (!(signed || values instanceof Uint16Array)) {
    return false;
  }
  bits.set(new Uint16Array(values.buffer, values.byteOffset, values.length));
  const key = `${signed} ${scale} ${offset} ${fill} ${noData}`;
  if (tableKeys.get(table) !== key) {
    for (let at = 0; at < table.length; at++) {
      table[at] = clearReflectance(band, signed ? (at << 16) >> 16 : at);
    }
    tableKeys.set(table, key);
  }
  return true;
}

/**
 * NDVI + 1 is 2 nir / (nir + red). That is positive, so truncating the result rounds it, far faster than `Math.round`.
 * NaN stays NaN.
 */
function raisedNdvi(red: number, nir: number, scale: number): number {
  return (2 * scale * nir) / (nir + red) + 0.5;
}

function writeStagedRun(start: number, end: number): number {
  const scale = NDVI_SCALE | 0;
  let clear = 0;
  for (let at = start; at < end; at++) {
    const raised = raisedNdvi(redTable[reds[at]], nirTable[nirs[at]], scale);
    if (raised > 0) {
      results[at] = (raised | 0) - scale;
      clear++;
    }
  }
  return clear;
}

function writeRun(start: number, end: number, red: Band, nir: Band): number {
  let clear = 0;
  for (let at = start; at < end; at++) {
    const raised = raisedNdvi(clearReflectance(red, red.values[at]), clearReflectance(nir, nir.values[at]), NDVI_SCALE);
    if (raised > 0) {
      results[at] = (raised | 0) - NDVI_SCALE;
      clear++;
    }
  }
  return clear;
}

/** A tile's NDVI, and how many of its pixels have one. */
export interface ClearNdvi {
  pixels: NdviPixels;
  clear: number;
}

/** NDVI at those of a tile's pixels in `runs` where both reflectances are in (0, 1]. */
export function ndviOfBands(red: Band, nir: Band, runs: Runs): ClearNdvi {
  const staged = stage(red, reds, redTable) && stage(nir, nirs, nirTable);
  results.fill(NO_DATA, 0, red.values.length);
  let clear = 0;
  for (let run = 0; run < runs.length; run += 2) {
    const start = runs[run] | 0;
    const end = (start + runs[run + 1]) | 0;
    clear += staged ? writeStagedRun(start, end) : writeRun(start, end, red, nir);
  }
  return { pixels: results.slice(0, red.values.length), clear };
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
