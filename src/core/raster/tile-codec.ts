/**
 * The stored form of a tile's NDVI. Only pixels with a value take room.
 *
 *     number of runs (uint16), then for each run its first index and its length less one (uint16 each),
 *     then the runs' values (int16)
 *
 * All little-endian, as is every machine that Node runs on with this package's dependencies.
 */
import { type NdviPixels, NO_DATA } from "./ndvi.ts";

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

/** Hot. The constant is copied so that V8 need not fetch it on each round. */
function findRuns(pixels: NdviPixels): { runs: number[]; values: number } {
  const noData = NO_DATA | 0;
  const end = pixels.length | 0;
  const runs: number[] = [];
  let values = 0;
  for (let index = 0; index < end; index++) {
    if (pixels[index] !== noData) {
      const start = index;
      while (index < end && pixels[index] !== noData) {
        index++;
      }
      runs.push(start, index - start - 1);
      values += index - start;
    }
  }
  return { runs, values };
}

export function encodeTile(pixels: NdviPixels): Uint8Array {
  const { runs, values } = findRuns(pixels);
  const words = new Int16Array(1 + runs.length + values);
  words[0] = runs.length / 2;
  words.set(runs, 1);
  let at = 1 + runs.length;
  for (let run = 0; run < runs.length; run += 2) {
    copyRun(pixels, runs[run], runs[run + 1] + 1, words, at);
    at += runs[run + 1] + 1;
  }
  return new Uint8Array(words.buffer);
}

/** A prime, so that it falls in with no row's length. */
const GLANCE_STEP = 61;

/** How many pixels of a freshly encoded tile have a value, and the mean of a sample of them. It takes next to no time. */
export function glanceAtTile(bytes: Uint8Array): { pixels: number; greenness: number } {
  const words = new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  const values = words.subarray(1 + 2 * (words[0] & 0xffff));
  const step = values.length > GLANCE_STEP ** 2 ? GLANCE_STEP : 1;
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
