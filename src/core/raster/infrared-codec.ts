/**
 * The stored form of an observation's infrared. It has one byte a band for each pixel that has an NDVI, in the order
 * of those pixels, so it needs no runs of its own and is read together with the NDVI.
 *
 *     format version (uint8), short-wave index (uint8: 0 for none, 1 for NBR, 2 for NDMI),
 *     near-infrared codes, then the index's codes if there is one
 *
 * A code of 0 is no data. Any other stands for `least + (code - 1) * step`.
 */
import { acquireBuffer, releaseBuffer } from "../buffer-pool.ts";
import { type Infrared, SWIR_INDICES, type SwirIndex } from "./infrared.ts";
import { NDVI_SCALE, NO_DATA } from "./ndvi.ts";
import { countRuns, type Runs } from "./runs.ts";

const FORMAT_VERSION = 1;
const HEADER_BYTES = 2;

/** Both ranges are cut into this many steps: 0.004 of reflectance, and 0.008 of the index. Sensor noise is larger. */
export const CODE_STEPS = 250;

/** One observation's codes. `swir` is empty if there is no index. */
export interface InfraredCodes {
  index: SwirIndex | undefined;
  nir: Uint8Array;
  swir: Uint8Array;
}

/** What code 1 stands for, and what each further code adds, × `NDVI_SCALE`. */
export interface CodeScale {
  least: number;
  step: number;
}

const NIR_SCALE: CodeScale = { least: 0, step: NDVI_SCALE / CODE_STEPS };
const SWIR_SCALE: CodeScale = { least: -NDVI_SCALE, step: (2 * NDVI_SCALE) / CODE_STEPS };

type Spreader = (codes: Uint8Array, scale: CodeScale, runs: Runs, pixels: Int16Array) => Int16Array | undefined;

/** The result is from the buffer pool, and the codes are released to it. */
export function encodeInfrared({ index, nir, swir }: InfraredCodes): Uint8Array {
  const bytes = acquireBuffer(HEADER_BYTES + nir.length + swir.length);
  bytes[0] = FORMAT_VERSION;
  bytes[1] = index ? 1 + SWIR_INDICES.indexOf(index) : 0;
  bytes.set(nir, HEADER_BYTES);
  bytes.set(swir, HEADER_BYTES + nir.length);
  releaseBuffer(nir);
  releaseBuffer(swir);
  return bytes;
}

/** Overwrites all of `pixels`: those of `runs` with their codes' values, and the rest with no data. */
export function spreadCodes(codes: Uint8Array, { least, step }: CodeScale, runs: Runs, pixels: Int16Array): Int16Array {
  pixels.fill(NO_DATA);
  for (let run = 0, from = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++, from++) {
      pixels[at] = codes[from] === 0 ? NO_DATA : least + (codes[from] - 1) * step;
    }
  }
  return pixels;
}

export function indexOfRecord(bytes: Uint8Array): SwirIndex | undefined {
  return bytes[1] === 0 ? undefined : SWIR_INDICES[bytes[1] - 1];
}

/**
 * Overwrites all of `infrared`, whose arrays have the tile's size. `clear` are the runs of the observation's NDVI.
 * `kernel` may stand in for `spreadCodes`.
 */
export function decodeInfrared(bytes: Uint8Array, clear: Runs, infrared: Infrared, kernel?: Spreader): Infrared {
  if (bytes[0] !== FORMAT_VERSION) {
    throw new RangeError("A stored tile's infrared was written by a newer Leafwatch: upgrade to read it.");
  }
  const count = countRuns(clear);
  infrared.index = indexOfRecord(bytes);
  if (bytes.length !== HEADER_BYTES + count * (infrared.index ? 2 : 1)) {
    throw new RangeError("A stored tile's infrared does not match its NDVI.");
  }
  const spread: Spreader = (...given) => kernel?.(...given) ?? spreadCodes(...given);
  spread(bytes.subarray(HEADER_BYTES, HEADER_BYTES + count), NIR_SCALE, clear, infrared.nir);
  if (infrared.index) {
    spread(bytes.subarray(HEADER_BYTES + count), SWIR_SCALE, clear, infrared.swir);
  } else {
    infrared.swir.fill(NO_DATA);
  }
  return infrared;
}
