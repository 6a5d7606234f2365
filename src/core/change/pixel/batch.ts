/**
 * The monthly work takes its pixels a batch at a time. One short loop over a batch for each step is faster
 * than one call for each pixel, and a batch's arrays stay in the processor's cache from one step to the next.
 */
export const BATCH_PIXELS = 256;

/** The first `count` places of each array are in use. */
export interface Batch {
  count: number;
  pixels: Int32Array;
}

/** One month of each pixel: the means over its observations. */
export interface MonthSummaries extends Batch {
  /** Of the index, without its missed clouds. */
  value: Float64Array;
  time: Float64Array;
  observations: Uint8Array;
  /** What is learnt along with the index: the share of missed cloud with NDVI, and the near infrared with the other. */
  companion: Float64Array;
}

export function createBatch(): Batch {
  return { count: 0, pixels: new Int32Array(BATCH_PIXELS) };
}

export function createSummaries(): MonthSummaries {
  return {
    count: 0,
    pixels: new Int32Array(BATCH_PIXELS),
    value: new Float64Array(BATCH_PIXELS),
    time: new Float64Array(BATCH_PIXELS),
    observations: new Uint8Array(BATCH_PIXELS),
    companion: new Float64Array(BATCH_PIXELS),
  };
}
