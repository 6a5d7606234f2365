/**
 * The stored form of a tile's NDVI. Only pixels with a value take room.
 *
 *     number of runs (uint16), then for each run its first index and its length less one (uint16 each),
 *     then the runs' values (int16)
 *
 * All little-endian, as is every machine that Node runs on with this package's dependencies.
 */
import { acquireBuffer } from "../buffer-pool.ts";
import { type NdviPixels, NO_DATA } from "./ndvi.ts";
import { countRuns, type Runs } from "./runs.ts";
import { runsWhere } from "./select.ts";

/** Below this length, a loop beats the call that copies memory. */
const SHORT_RUN = 24;

function copyRun(from: Int16Array, start: number, length: number, to: Int16Array, at: number): void {
  if (length >= SHORT_RUN) {
    to.set(from.subarray(start, start + length), at);
    return;
  }
  for (let step = 0; step < length; step++) {
    to[at + step] = from[start + step];
  }
}

/** The result is from the buffer pool. */
export function encodeTile(pixels: NdviPixels): Uint8Array {
  const runs = runsWhere(Uint32Array.of(0, pixels.length), (at) => pixels[at] !== NO_DATA);
  const bytes = acquireBuffer(2 * (1 + runs.length + countRuns(runs)));
  const words = new Int16Array(bytes.buffer, 0, bytes.length / 2);
  words[0] = runs.length / 2;
  let at = 1 + runs.length;
  for (let run = 0; run < runs.length; run += 2) {
    words[1 + run] = runs[run];
    words[2 + run] = runs[run + 1] - 1;
    copyRun(pixels, runs[run], runs[run + 1], words, at);
    at += runs[run + 1];
  }
  return bytes;
}

export function isEmptyTile(bytes: Uint8Array): boolean {
  return bytes.length === 2;
}

/** The pixels of an encoded tile that have a value. */
export function runsOfTile(bytes: Uint8Array): Runs {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const runs = new Uint32Array(2 * view.getUint16(0, true));
  for (let run = 0; run < runs.length; run += 2) {
    runs[run] = view.getUint16(2 + 2 * run, true);
    runs[run + 1] = view.getUint16(4 + 2 * run, true) + 1;
  }
  return runs;
}

/** A prime, so that it falls in with no row's length. */
const SAMPLE_STEP = 61;

/** How many pixels of a freshly encoded tile have a value, and the mean of a sample of them. It takes next to no time. */
export function sampleTile(bytes: Uint8Array): { pixels: number; greenness: number } {
  const words = new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  const values = words.subarray(1 + 2 * (words[0] & 0xffff));
  const step = values.length > SAMPLE_STEP ** 2 ? SAMPLE_STEP : 1;
  let sum = 0;
  for (let at = 0; at < values.length; at += step) {
    sum += values[at];
  }
  return { pixels: values.length, greenness: Math.round(sum / Math.ceil(values.length / step)) };
}

/** Overwrites all of `pixels`, which has the tile's size. */
export function decodeTile(bytes: Uint8Array, pixels: NdviPixels): NdviPixels {
  const aligned = bytes.byteOffset % 2 === 0 ? bytes : new Uint8Array(bytes);
  const words = new Int16Array(aligned.buffer, aligned.byteOffset, aligned.length >> 1);
  const firstValue = 1 + 2 * (words[0] & 0xffff);
  let at = firstValue;
  pixels.fill(NO_DATA);
  for (let run = 1; run < firstValue && at <= words.length; run += 2) {
    const start = words[run] & 0xffff;
    const length = (words[run + 1] & 0xffff) + 1;
    if (start + length > pixels.length) {
      throw new RangeError("A stored tile is larger than its place in the grid.");
    }
    copyRun(words, at, length, pixels, start);
    at += length;
  }
  if (at * 2 !== bytes.length) {
    throw new RangeError("A stored tile's length does not match its contents.");
  }
  return pixels;
}
