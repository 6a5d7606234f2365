/** The WebAssembly loops of `kernels/`. Each gives undefined for what it cannot do, and the plain version then does it. */

import { readFileSync } from "node:fs";
import { copyToPooled } from "../../core/buffer-pool.ts";
import { type Band, type ClearNdvi, clearRange } from "../../core/products/clear.ts";
import type { Codes } from "../../core/products/infrared-codes.ts";
import type { CodeScale } from "../../core/raster/infrared-codec.ts";
import type { NdviPixels } from "../../core/raster/ndvi.ts";
import { countRuns, type Runs } from "../../core/raster/runs.ts";
import { BIN_COUNT, type PixelTally } from "../../core/weekly/summary.ts";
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
  passingRuns(runCount: number): number;
  encodeTile(pixels: number): number;
  decodeTile(bytes: number, pixels: number): boolean;
  tally(runCount: number): void;
  ndviOfRuns(pixels: number, runCount: number, signed: boolean): number;
  codesOfRuns(runCount: number, signed: boolean, isIndex: boolean): number;
  spreadCodes(pixels: number, runCount: number, least: number, step: number): void;
}

/** Node's own types leave WebAssembly out. It is absent under `--jitless`. */
declare const WebAssembly:
  | {
      validate(bytes: Uint8Array): boolean;
      Module: new (bytes: Uint8Array) => object;
      Instance: new (module: object) => { exports: Kernels };
    }
  | undefined;

/** Under this many pixels, copying a tile in costs more than a kernel saves. */
const LEAST_PIXELS = 4096;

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
export function kernelInflate(stored: Uint8Array, most: number, rowBytes?: number): Uint8Array | undefined {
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

/** As `passingRuns`, for words of 16 bits. */
export function kernelPassingRuns(values: ArrayLike<number>, runs: Runs, table: Uint8Array): Runs | undefined {
  const kernels = loadKernels();
  if (!kernels || !(values instanceof Uint16Array) || countRuns(runs) < LEAST_PIXELS) {
    return undefined;
  }
  copyIn(kernels, kernels.RED, values);
  copyIn(kernels, kernels.NIR, table);
  copyIn(kernels, kernels.RUNS, runs);
  return new Uint32Array(kernels.memory.buffer, kernels.BLOCK.value, 2 * kernels.passingRuns(runs.length / 2)).slice();
}

/** False if the kernel cannot take the band: none of its numbers is clear, or all are. */
function describeBand(kernels: Kernels, index: number, band: Band, signed: boolean): boolean {
  const [lowest, highest] = signed ? [-(2 ** 15), 2 ** 15 - 1] : [0, 2 ** 16 - 1];
  const range = clearRange(band);
  const least = Math.max(range[0], lowest);
  const most = Math.min(range[1], highest);
  const unclear = least > lowest ? lowest : highest;
  if (least > most || (least === lowest && most === highest)) {
    return false;
  }
  const asSigned = (value: number): number =>
    (Number.isInteger(value) && value >= least && value <= most ? value : unclear) - (signed ? 0 : 2 ** 15);
  kernels.describeBand(
    index,
    band.scale,
    band.offset,
    asSigned(least),
    asSigned(most),
    asSigned(band.fill),
    asSigned(band.noData),
  );
  return true;
}

/** Puts a band in the place of red (0) or of the near infrared (1). False unless it is of the given 16-bit type. */
function loadBand(kernels: Kernels, index: number, band: Band, signed: boolean): boolean {
  const { values, scale } = band;
  if (
    !(values instanceof (signed ? Int16Array : Uint16Array) && scale > 0 && describeBand(kernels, index, band, signed))
  ) {
    return false;
  }
  copyIn(kernels, index === 0 ? kernels.RED : kernels.NIR, values);
  return true;
}

/** As `ndviOfBands`, for two bands of the same 16-bit type. */
export function kernelNdvi(red: Band, nir: Band, runs: Runs): ClearNdvi | undefined {
  const kernels = loadKernels();
  const signed = red.values instanceof Int16Array;
  if (!(kernels && loadBand(kernels, 0, red, signed) && loadBand(kernels, 1, nir, signed))) {
    return undefined;
  }
  copyIn(kernels, kernels.RUNS, runs);
  const clear = kernels.ndviOfRuns(red.values.length, runs.length / 2, signed);
  const { buffer } = copyToPooled(new Uint8Array(kernels.memory.buffer, kernels.NDVI.value, 2 * red.values.length));
  return { pixels: new Int16Array(buffer, 0, red.values.length), clear };
}

/** As `indexCodes`, or without a short-wave band `nirCodes`, for bands of the same 16-bit type. */
export function kernelCodes(nir: Band, swir: Band | undefined, clear: Runs): Codes | undefined {
  const kernels = loadKernels();
  const signed = nir.values instanceof Int16Array;
  if (!(kernels && loadBand(kernels, 1, nir, signed) && (!swir || loadBand(kernels, 0, swir, signed)))) {
    return undefined;
  }
  copyIn(kernels, kernels.RUNS, clear);
  const valid = kernels.codesOfRuns(clear.length / 2, signed, swir !== undefined);
  return { codes: copyToPooled(new Uint8Array(kernels.memory.buffer, kernels.BLOCK.value, countRuns(clear))), valid };
}

/** As `spreadCodes`, for the runs of a tile that has been decoded. */
export function kernelSpread(
  codes: Uint8Array,
  { least, step }: CodeScale,
  runs: Runs,
  pixels: Int16Array,
): Int16Array | undefined {
  const kernels = loadKernels();
  if (!kernels) {
    return undefined;
  }
  copyIn(kernels, kernels.BLOCK, codes);
  copyIn(kernels, kernels.RUNS, runs);
  kernels.spreadCodes(pixels.length, runs.length / 2, least, step);
  pixels.set(new Int16Array(kernels.memory.buffer, kernels.NDVI.value, pixels.length));
  return pixels;
}

/** As `encodeTile`. */
export function kernelEncode(pixels: NdviPixels): Uint8Array | undefined {
  const kernels = loadKernels();
  if (!kernels) {
    return undefined;
  }
  copyIn(kernels, kernels.NDVI, pixels);
  return copyToPooled(new Uint8Array(kernels.memory.buffer, kernels.BLOCK.value, kernels.encodeTile(pixels.length)));
}

/** As `decodeTile`, which is left to say what is wrong with a damaged tile. */
export function kernelDecode(bytes: Uint8Array, pixels: NdviPixels): NdviPixels | undefined {
  const kernels = loadKernels();
  if (!kernels || bytes.length > kernels.BLOCK_BYTES.value) {
    return undefined;
  }
  copyIn(kernels, kernels.BLOCK, bytes);
  if (!kernels.decodeTile(bytes.length, pixels.length)) {
    return undefined;
  }
  pixels.set(new Int16Array(kernels.memory.buffer, kernels.NDVI.value, pixels.length));
  return pixels;
}

/** As `tallyPixels`. */
export function kernelTally(composite: NdviPixels, runs: Runs): PixelTally | undefined {
  const kernels = loadKernels();
  if (!kernels || countRuns(runs) < LEAST_PIXELS) {
    return undefined;
  }
  copyIn(kernels, kernels.NDVI, composite);
  copyIn(kernels, kernels.RUNS, runs);
  kernels.tally(runs.length / 2);
  const [pixels, sum, squares] = new Float64Array(kernels.memory.buffer, kernels.TOTALS.value, 3);
  return { pixels, sum, squares, bins: new Int32Array(kernels.memory.buffer, kernels.TALLY.value, BIN_COUNT) };
}
