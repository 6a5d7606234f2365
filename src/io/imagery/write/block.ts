import { constants, deflateSync } from "node:zlib";
import { TILE_SIZE, type Window } from "../../../core/geo/grid.ts";
import { type GeoTiffLayout, SAMPLE_TYPES } from "./layout.ts";

export type Samples = Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** Higher levels take several times as long on imagery, and save a few per cent. */
const DEFAULT_LEVEL = 4;

/** Replaces each sample by its difference from the one before it in the row. */
function differenceRows(samples: Samples, rowLength: number): void {
  for (let start = 0; start < samples.length; start += rowLength) {
    for (let at = start, end = start + rowLength, previous = 0; at < end; at++) {
      const sample = samples[at];
      samples[at] = sample - previous;
      previous = sample;
    }
  }
}

/** Adobe's TIFF Technical Note 3: a row holds its samples' highest bytes, then the next highest, and so on. */
function splitFloatBytes(bytes: Uint8Array): Uint8Array {
  const planes = new Uint8Array(bytes.length);
  for (let start = 0; start < bytes.length; start += 4 * TILE_SIZE) {
    for (let column = 0; column < TILE_SIZE; column++) {
      for (let byte = 0; byte < 4; byte++) {
        planes[start + (3 - byte) * TILE_SIZE + column] = bytes[start + 4 * column + byte];
      }
    }
  }
  return planes;
}

/** A window's samples as a compressed block. TIFF's blocks are whole even at the edges, so nodata fills the rest. */
export function encodeBlock(layout: GeoTiffLayout, window: Window, samples: Samples | undefined): Uint8Array {
  const block = new SAMPLE_TYPES[layout.type].array(TILE_SIZE * TILE_SIZE).fill(layout.noData ?? 0);
  if (samples) {
    if (samples.length !== window.width * window.height) {
      throw new Error(`A block of ${window.width} x ${window.height} pixels was given ${samples.length} samples.`);
    }
    for (let row = 0; row < window.height; row++) {
      block.set(samples.subarray(row * window.width, (row + 1) * window.width), row * TILE_SIZE);
    }
  }
  const predicted = layout.type === "float32" ? splitFloatBytes(new Uint8Array(block.buffer)) : block;
  differenceRows(predicted, predicted.length / TILE_SIZE);
  const strategy = layout.noisy ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY;
  return deflateSync(predicted, { level: layout.level ?? DEFAULT_LEVEL, strategy, chunkSize: block.byteLength });
}
