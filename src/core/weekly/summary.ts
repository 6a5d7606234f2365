/**
 * What one tile adds to one week's figures, zone by zone. Every field is a whole number and a sum, so summaries add up
 * across tiles in any order. The stored form is varints: for each zone with a clear pixel, its number, the fields in
 * the order of `SUMS`, then its bins in order, ended by 0. An even number is twice a bin's count, and an odd one skips
 * half as many empty bins, rounded up.
 *
 * That is version 1 of a zone's record. One with a short-wave index is version 2: after the zone's number come 0, the
 * version, the index's place in `SWIR_INDICES`, its pixels and its sum, and then the same fields. The 0 tells them
 * apart, as version 1 has its count of pixels there. Summaries are joined end to end, so each record says this itself.
 */
import type { Stack } from "../raster/composite.ts";
import { type Infrared, SWIR_INDICES, type SwirIndex } from "../raster/infrared.ts";
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../raster/ndvi.ts";
import type { Runs } from "../raster/runs.ts";
import type { ZoneMask } from "../raster/zone-masks.ts";
import { VarintReader, VarintWriter } from "../varint.ts";

export interface Sums {
  /** Pixels with a composite, with the sum of their values and of their squares. */
  pixels: number;
  sum: number;
  squares: number;
  /** All clear observations, with the sum of their values. */
  observations: number;
  pooledSum: number;
  /** Pixels that also had an expected value, with the sum of composite minus expected. */
  compared: number;
  anomalySum: number;
  /** Compared pixels that lie clearly under or over their expected value. */
  below: number;
  above: number;
}

/** Pixels that have a short-wave index, with the sum of its values. */
export interface IndexSums {
  index: SwirIndex;
  pixels: number;
  sum: number;
}

export interface ZoneSummary extends Sums {
  zone: number;
  swir?: IndexSums;
  /** In its stored form, which `readHistogram` reads. */
  histogram: Uint8Array;
}

/** `bins` holds only until the next tally. */
export type PixelTally = Pick<Sums, "pixels" | "sum" | "squares"> & { bins: Int32Array };

type Tallier = (composite: NdviPixels, runs: Runs) => PixelTally | undefined;

export interface TileWeek {
  composite: NdviPixels;
  /** Absent when the week has one observation, which is then the composite. */
  stack?: Stack;
  infrared?: Infrared;
  /** Absent while the tile has too little history. */
  baseline?: { expected: NdviPixels; spread: Int16Array };
}

export const SUMS: (keyof Sums)[] = [
  "pixels",
  "sum",
  "squares",
  "observations",
  "pooledSum",
  "compared",
  "anomalySum",
  "below",
  "above",
];

/** Bins are 0.001 of NDVI wide, and centred on its thousandths from -1 to 1. */
export const BIN_WIDTH = 10;
export const BIN_COUNT = (2 * NDVI_SCALE) / BIN_WIDTH + 1;
const BIN_SHIFT = NDVI_SCALE + BIN_WIDTH / 2;

/** A pixel is off normal past its own noise, and past 0.05, about what haze and sun angle do to steady cover. */
const LEAST_DEPARTURE = 500;

const INDEXED_VERSION = 2;

const bins = new Int32Array(BIN_COUNT);

export function emptySums(): Sums {
  return {
    pixels: 0,
    sum: 0,
    squares: 0,
    observations: 0,
    pooledSum: 0,
    compared: 0,
    anomalySum: 0,
    below: 0,
    above: 0,
  };
}

/** Multiplying by this and dropping 19 bits divides by `BIN_WIDTH`, exactly for all that fits a bin. */
const BIN_FACTOR = 52_429;

/**
 * Hot: every clear pixel of every week passes through here. Constants are copied to locals and
 * marked `| 0`, as V8 would otherwise fetch and check them on each round. A tile's sum fits 32 bits.
 */
export function tallyPixels(composite: NdviPixels, runs: Runs): PixelTally {
  const counts = bins.fill(0);
  const noData = NO_DATA | 0;
  const shift = BIN_SHIFT | 0;
  const factor = BIN_FACTOR | 0;
  let pixels = 0;
  let sum = 0;
  let squares = 0;
  for (let at = 0; at < runs.length; at += 2) {
    const end = (runs[at] + runs[at + 1]) | 0;
    for (let index = runs[at] | 0; index < end; index++) {
      const value = composite[index];
      if (value !== noData) {
        const bin = Math.imul(value + shift, factor) >> 19;
        pixels = (pixels + 1) | 0;
        sum = (sum + value) | 0;
        squares += Math.imul(value, value);
        counts[bin] = (counts[bin] + 1) | 0;
      }
    }
  }
  return { pixels, sum, squares, bins };
}

function sumStack(stack: Stack, runs: Runs, sums: Sums): void {
  for (let at = 0; at < runs.length; at += 2) {
    for (let index = runs[at]; index < runs[at] + runs[at + 1]; index++) {
      sums.observations += stack.counts[index];
      sums.pooledSum += stack.sums[index];
    }
  }
}

function sumDepartures(composite: NdviPixels, expected: NdviPixels, spread: Int16Array, runs: Runs, sums: Sums): void {
  for (let at = 0; at < runs.length; at += 2) {
    for (let index = runs[at]; index < runs[at] + runs[at + 1]; index++) {
      if (expected[index] !== NO_DATA && composite[index] !== NO_DATA) {
        const departure = composite[index] - expected[index];
        const margin = Math.max(spread[index], LEAST_DEPARTURE);
        sums.compared++;
        sums.anomalySum += departure;
        sums.below += departure < -margin ? 1 : 0;
        sums.above += departure > margin ? 1 : 0;
      }
    }
  }
}

function sumIndex(index: SwirIndex, swir: Int16Array, runs: Runs): IndexSums {
  const noData = NO_DATA | 0;
  let pixels = 0;
  let sum = 0;
  for (let at = 0; at < runs.length; at += 2) {
    const end = (runs[at] + runs[at + 1]) | 0;
    for (let pixel = runs[at] | 0; pixel < end; pixel++) {
      if (swir[pixel] !== noData) {
        pixels = (pixels + 1) | 0;
        sum = (sum + swir[pixel]) | 0;
      }
    }
  }
  return { index, pixels, sum };
}

function writeIndexSums(writer: VarintWriter, { index, pixels, sum }: IndexSums): void {
  writer.unsigned(0);
  writer.unsigned(INDEXED_VERSION);
  writer.unsigned(SWIR_INDICES.indexOf(index));
  writer.unsigned(pixels);
  writer.signed(sum);
}

function writeBins(writer: VarintWriter, { pixels, bins }: PixelTally): void {
  let next = 0;
  for (let bin = 0, left = pixels; left > 0 && bin < BIN_COUNT; bin++) {
    if (bins[bin] > 0) {
      if (bin > next) {
        writer.unsigned(2 * (bin - next) - 1);
      }
      writer.unsigned(2 * bins[bin]);
      left -= bins[bin];
      next = bin + 1;
    }
  }
  writer.unsigned(0);
}

/** `kernel` may stand in for `tallyPixels`. */
export function summarizeTileWeek(
  { composite, stack, infrared, baseline }: TileWeek,
  masks: ZoneMask[],
  kernel?: Tallier,
): Uint8Array {
  const writer = new VarintWriter();
  for (const { zone, runs } of masks) {
    const tally = kernel?.(composite, runs) ?? tallyPixels(composite, runs);
    const sums = { ...emptySums(), pixels: tally.pixels, sum: tally.sum, squares: tally.squares };
    if (sums.pixels === 0) {
      continue;
    }
    if (stack) {
      sumStack(stack, runs, sums);
    } else {
      sums.observations = sums.pixels;
      sums.pooledSum = sums.sum;
    }
    if (baseline) {
      sumDepartures(composite, baseline.expected, baseline.spread, runs, sums);
    }
    writer.unsigned(zone);
    if (infrared?.index) {
      writeIndexSums(writer, sumIndex(infrared.index, infrared.swir, runs));
    }
    for (const field of SUMS) {
      writer.signed(sums[field]);
    }
    writeBins(writer, tally);
  }
  return writer.finish();
}

function readIndexSums(reader: VarintReader): IndexSums {
  if (reader.unsigned() !== INDEXED_VERSION) {
    throw new RangeError("A weekly summary is damaged, or was written by a newer Leafwatch.");
  }
  return { index: SWIR_INDICES[reader.unsigned()], pixels: reader.unsigned(), sum: reader.signed() };
}

/** All of a zone's record but its histogram. */
export type SummaryHead = Omit<ZoneSummary, "histogram">;

/** The zone, the index's five numbers and the sums, each a varint of at most eight bytes. */
export const MOST_HEAD_BYTES = 8 * (6 + SUMS.length);

export function readSummaryHead(reader: VarintReader): SummaryHead {
  const zone = reader.unsigned();
  const swir = reader.skipZero() ? readIndexSums(reader) : undefined;
  const sums = emptySums();
  for (const field of SUMS) {
    sums[field] = reader.signed();
  }
  return Object.assign(sums, { zone, swir });
}

export function* decodeSummaries(bytes: Uint8Array): Iterable<ZoneSummary> {
  const reader = new VarintReader(bytes);
  while (!reader.done) {
    yield Object.assign(readSummaryHead(reader), { histogram: reader.untilZero() });
  }
}

/** Hands over each bin that has pixels, in ascending order. */
export function readHistogram(histogram: Uint8Array, use: (bin: number, count: number) => void): void {
  const reader = new VarintReader(histogram);
  for (let bin = 0, code = reader.unsigned(); code > 0; code = reader.unsigned()) {
    if (code & 1) {
      bin += (code + 1) >> 1;
    } else {
      use(bin++, code >> 1);
    }
  }
}
