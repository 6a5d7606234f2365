/** The WebAssembly loops of `kernels/`. Each gives undefined for what it cannot do, and the plain version then does it. */

import { readFileSync } from "node:fs";
import { type Band, type ClearNdvi, clearRange } from "../core/products/clear.ts";
import type { NdviPixels } from "../core/raster/ndvi.ts";
import { countRuns, type Runs } from "../core/raster/runs.ts";
import { copyToSpare } from "../core/spare-buffers.ts";
import { BIN_COUNT, type PixelTally } from "../core/weekly/summary.ts";
import { packagePath } from "../package-root.ts";

type Address = { value: number };

interface Kernels
  extends Record<"STORED" | "BLOCK" | "BLOCK_BYTES" | "RED" | "NIR" | "NDVI" | "RUNS" | "TALLY" | "TOTALS", Address> {
  memory: { buffer: ArrayBuffer };
  inflate(length: number, most: number): number;
  undoDifferences(bytes: number, rowBytes: number): void;
  describeBand(
    band: number,
    scale: number,
    offset: number,
    least: number,
    most: number,
    fill: number,
    noData: number,
  ): void;
  findRuns(pixels: number): number;
  tally(runCount: number): void;
  ndviOfRuns(pixels: number, runCount: number, signed: boolean): number;
}

/** Node's own types leave WebAssembly out. It is absent under `--jitless`. */
declare const WebAssembly:
  | {
      validate(bytes: Uint8Array): boolean;
      Module: new (bytes: Uint8Array) => object;
      Instance: new (module: object) => { exports: Kernels };
    }
  | undefined;

/** No 16-bit sample has this value. */
const NO_SAMPLE = 2 ** 20;

let loaded: Kernels | null | undefined;

/** A build that lacks the file is slower, but must not be taken for a damaged image. */
function readKernels(): Uint8Array | undefined {
  try {
    return readFileSync(packagePath("dist", "kernels.wasm"));
  } catch {
    return undefined;
  }
}

/** Null on a processor with no SIMD, or if the file is missing or damaged. */
function loadKernels(): Kernels | null {
  if (loaded === undefined) {
    const bytes = readKernels();
    const usable = bytes && typeof WebAssembly === "object" && WebAssembly.validate(bytes);
    loaded = usable ? new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports : null;
  }
  return loaded;
}

function copyIn(kernels: Kernels, to: Address, values: ArrayBufferView): void {
  new Uint8Array(kernels.memory.buffer).set(
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    to.value,
  );
}

/**
 * Inflates a block of at most `most` bytes, and with `rowBytes` undoes the horizontal predictor of 16-bit samples.
 * The result lies in the kernels' memory, and holds only until the next call.
 */
export function inflateQuickly(stored: Uint8Array, most: number, rowBytes?: number): Uint8Array | undefined {
  const kernels = loadKernels();
  if (!kernels || Math.max(stored.length, most) > kernels.BLOCK_BYTES.value) {
    return undefined;
  }
  copyIn(kernels, kernels.STORED, stored);
  const length = kernels.inflate(stored.length, most);
  if (length < 0) {
    return undefined;
  }
  if (rowBytes) {
    kernels.undoDifferences(length, rowBytes);
  }
  return new Uint8Array(kernels.memory.buffer, kernels.BLOCK.value, length);
}

function sampleOrNone(value: number): number {
  return Number.isInteger(value) && Math.abs(value) < NO_SAMPLE ? value : NO_SAMPLE;
}

/** As `ndviOfBands`, for two bands of the same 16-bit type. */
export function ndviQuickly(red: Band, nir: Band, runs: Runs): ClearNdvi | undefined {
  const kernels = loadKernels();
  const signed = red.values instanceof Int16Array;
  if (!kernels) {
    return undefined;
  }
  for (const [index, band] of [red, nir].entries()) {
    if (!(band.values instanceof (signed ? Int16Array : Uint16Array) && band.scale > 0)) {
      return undefined;
    }
    const [least, most] = clearRange(band);
    kernels.describeBand(
      index,
      band.scale,
      band.offset,
      least,
      most,
      sampleOrNone(band.fill),
      sampleOrNone(band.noData),
    );
    copyIn(kernels, index === 0 ? kernels.RED : kernels.NIR, band.values);
  }
  copyIn(kernels, kernels.RUNS, runs);
  const clear = kernels.ndviOfRuns(red.values.length, runs.length / 2, signed);
  const { buffer } = copyToSpare(new Uint8Array(kernels.memory.buffer, kernels.NDVI.value, 2 * red.values.length));
  return { pixels: new Int16Array(buffer, 0, red.values.length), clear };
}

/** As `runsWithValues`. */
export function runsQuickly(pixels: NdviPixels): Runs | undefined {
  const kernels = loadKernels();
  if (!kernels) {
    return undefined;
  }
  copyIn(kernels, kernels.NDVI, pixels);
  return new Uint32Array(kernels.memory.buffer, kernels.RUNS.value, 2 * kernels.findRuns(pixels.length)).slice();
}

/** Under this many pixels, copying the tile in costs more than the kernel saves. */
const LEAST_TALLY = 4096;

/** As `tallyPixels`. */
export function tallyQuickly(composite: NdviPixels, runs: Runs): PixelTally | undefined {
  const kernels = loadKernels();
  if (!kernels || countRuns(runs) < LEAST_TALLY) {
    return undefined;
  }
  copyIn(kernels, kernels.NDVI, composite);
  copyIn(kernels, kernels.RUNS, runs);
  kernels.tally(runs.length / 2);
  const [pixels, sum, squares] = new Float64Array(kernels.memory.buffer, kernels.TOTALS.value, 3);
  return { pixels, sum, squares, bins: new Int32Array(kernels.memory.buffer, kernels.TALLY.value, BIN_COUNT) };
}
