import type { SwirIndex } from "../raster/infrared.ts";
import { NDVI_SCALE } from "../raster/ndvi.ts";
import { roundTo } from "../rounding.ts";
import { BIN_COUNT, BIN_WIDTH, emptySums, readHistogram, SUMS, type ZoneSummary } from "./summary.ts";

/** One week of a region or zone. A figure is null when no pixel backs it. */
export interface WeekFigures {
  pixels: number;
  /** `pixels` as a share of the zone's pixels. */
  coverage: number;
  ndviMean: number | null;
  pooledMean: number | null;
  /** Of the population: the pixels are all there is, not a sample. */
  ndviStd: number | null;
  ndviP10: number | null;
  ndviP50: number | null;
  ndviP90: number | null;
  /** The share of the zone that was clear and had an expected value. */
  compared: number;
  anomaly: number | null;
  /** Shares of the compared pixels. */
  belowNormal: number | null;
  aboveNormal: number | null;
  /** Each short-wave index's mean, over the pixels that have that index. */
  nbrMean: number | null;
  nbrPixels: number;
  ndmiMean: number | null;
  ndmiPixels: number;
}

const bins = new Float64Array(BIN_COUNT);

function addToBin(bin: number, count: number): void {
  bins[bin] += count;
}

/** Pairs of bin and count, ascending. */
function mergeHistograms(summaries: ZoneSummary[]): number[] {
  const merged: number[] = [];
  if (summaries.length === 1) {
    readHistogram(summaries[0].histogram, (bin, count) => merged.push(bin, count));
    return merged;
  }
  bins.fill(0);
  for (const { histogram } of summaries) {
    readHistogram(histogram, addToBin);
  }
  for (let bin = 0; bin < BIN_COUNT; bin++) {
    if (bins[bin] > 0) {
      merged.push(bin, bins[bin]);
    }
  }
  return merged;
}

function valueAtRank(histogram: number[], rank: number): number {
  let at = 0;
  for (let passed = histogram[1]; passed <= rank; passed += histogram[at + 1]) {
    at += 2;
  }
  return (histogram[at] * BIN_WIDTH) / NDVI_SCALE - 1;
}

/** Interpolates between ranks, as NumPy and SQL's `percentile_cont` do. */
function percentile(histogram: number[], pixels: number, share: number): number | null {
  if (pixels === 0) {
    return null;
  }
  const rank = (pixels - 1) * share;
  const lower = valueAtRank(histogram, Math.floor(rank));
  const upper = valueAtRank(histogram, Math.ceil(rank));
  return roundTo(lower + (upper - lower) * (rank % 1), 3);
}

function standardDeviation(summaries: ZoneSummary[], pixels: number, sum: number): number | null {
  if (pixels === 0) {
    return null;
  }
  // Past 90 million pixels the squares outgrow a double's whole numbers.
  const squares = summaries.reduce((total, summary) => total + BigInt(summary.squares), 0n);
  const scaledVariance = squares * BigInt(pixels) - BigInt(sum) ** 2n;
  return roundTo(Math.sqrt(Number(scaledVariance)) / pixels / NDVI_SCALE, 4);
}

function ratio(part: number, whole: number): number | null {
  return whole === 0 ? null : roundTo(part / whole, 4);
}

function sumOfIndex(summaries: ZoneSummary[], index: SwirIndex): { pixels: number; sum: number } {
  const total = { pixels: 0, sum: 0 };
  for (const { swir } of summaries) {
    if (swir?.index === index) {
      total.pixels += swir.pixels;
      total.sum += swir.sum;
    }
  }
  return total;
}

/** Adds up what each tile holds of one zone in one week. */
export function weekFigures(summaries: ZoneSummary[], zonePixels: number): WeekFigures {
  const total = emptySums();
  for (const summary of summaries) {
    for (const field of SUMS) {
      total[field] += summary[field];
    }
  }
  const histogram = summaries.length > 0 ? mergeHistograms(summaries) : [];
  const nbr = sumOfIndex(summaries, "nbr");
  const ndmi = sumOfIndex(summaries, "ndmi");
  return {
    pixels: total.pixels,
    coverage: ratio(total.pixels, zonePixels) ?? 0,
    ndviMean: ratio(total.sum, total.pixels * NDVI_SCALE),
    pooledMean: ratio(total.pooledSum, total.observations * NDVI_SCALE),
    ndviStd: standardDeviation(summaries, total.pixels, total.sum),
    ndviP10: percentile(histogram, total.pixels, 0.1),
    ndviP50: percentile(histogram, total.pixels, 0.5),
    ndviP90: percentile(histogram, total.pixels, 0.9),
    compared: ratio(total.compared, zonePixels) ?? 0,
    anomaly: ratio(total.anomalySum, total.compared * NDVI_SCALE),
    belowNormal: ratio(total.below, total.compared),
    aboveNormal: ratio(total.above, total.compared),
    nbrMean: ratio(nbr.sum, nbr.pixels * NDVI_SCALE),
    nbrPixels: nbr.pixels,
    ndmiMean: ratio(ndmi.sum, ndmi.pixels * NDVI_SCALE),
    ndmiPixels: ndmi.pixels,
  };
}
