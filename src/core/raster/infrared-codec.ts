/**
 * The stored form of an observation's infrared. It has one byte a band for each pixel that has an NDVI, in the order
 * of those pixels, so it needs no runs of its own and is read together with the NDVI.
 *
 *     format version (uint8), short-wave index (uint8: 0 for none, 1 for NBR, 2 for NDMI),
 *     near-infrared codes, then the index's codes if there is one
 *
 * A code of 0 is no data. Any other stands for `least + (code - 1) * step`.
 */
import { acquireBuffer } from "../buffer-pool.ts";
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

function valuesOfCodes(least: number, most: number): Int16Array {
  const step = (most - least) / CODE_STEPS;
  return Int16Array.from({ length: 256 }, (_, code) => (code === 0 ? NO_DATA : least + (code - 1) * step));
}

const NIR_VALUES = valuesOfCodes(0, NDVI_SCALE);
const SWIR_VALUES = valuesOfCodes(-NDVI_SCALE, NDVI_SCALE);

/** The result is from the buffer pool. */
export function encodeInfrared({ index, nir, swir }: InfraredCodes): Uint8Array {
  const bytes = acquireBuffer(HEADER_BYTES + nir.length + swir.length);
  bytes[0] = FORMAT_VERSION;
  bytes[1] = index ? 1 + SWIR_INDICES.indexOf(index) : 0;
  bytes.set(nir, HEADER_BYTES);
  bytes.set(swir, HEADER_BYTES + nir.length);
  return bytes;
}

function spread(codes: Uint8Array, values: Int16Array, runs: Runs, pixels: Int16Array): void {
  pixels.fill(NO_DATA);
  for (let run = 0, from = 0; run < runs.length && from < codes.length; run += 2) {
    const end = (runs[run] + runs[run + 1]) | 0;
    for (let at = runs[run] | 0; at < end; at++) {
      pixels[at] = values[codes[from++]];
    }
  }
}

/** Overwrites all of `infrared`, whose arrays have the tile's size. `clear` are the runs of the observation's NDVI. */
export function decodeInfrared(bytes: Uint8Array, clear: Runs, infrared: Infrared): Infrared {
  if (bytes[0] !== FORMAT_VERSION) {
    throw new RangeError("A stored tile's infrared was written by a newer Leafwatch: upgrade to read it.");
  }
  const count = countRuns(clear);
  infrared.index = bytes[1] === 0 ? undefined : SWIR_INDICES[bytes[1] - 1];
  if (bytes.length !== HEADER_BYTES + count * (infrared.index ? 2 : 1)) {
    throw new RangeError("A stored tile's infrared does not match its NDVI.");
  }
  spread(bytes.subarray(HEADER_BYTES, HEADER_BYTES + count), NIR_VALUES, clear, infrared.nir);
  spread(bytes.subarray(HEADER_BYTES + count), SWIR_VALUES, clear, infrared.swir);
  return infrared;
}
