/** What the rest of a tile says of a pixel: a patch that moves together is evidence, and a tile that does is weather. */
import { NDVI_SCALE, NO_DATA } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { type Events, isReported, LOSS } from "./state.ts";

/** Fewer pixels than this (23 ha of Landsat) are a field or a gap in the cloud, and say nothing of the weather. */
export const LEAST_TILE_PIXELS = 256;

/** About this many pixels are enough for a median. They are taken at an odd stride, so from every column. */
const MEDIAN_SAMPLE = 8192;

/** The median is read from a histogram with steps of 0.0064, which spans twice the range of an index. */
const STEP_BITS = 6;
const ZERO_STEP = 512;
const histogram = new Int32Array(2 * ZERO_STEP);

/** A loss speaks for its neighbours for this long after it began or was confirmed. Later, its edge is merely an edge. */
const FRESH_WEEKS = 17;

/** The median of observed minus baseline over the tile, in units of the index; 0 if too few pixels have one. */
export function tileShiftOf(observed: Int16Array, baseline: Int16Array): number {
  const stride = Math.floor(observed.length / MEDIAN_SAMPLE) | 1;
  let count = 0;
  histogram.fill(0);
  for (let pixel = 0; pixel < observed.length; pixel += stride) {
    if (baseline[pixel] !== NO_DATA) {
      histogram[ZERO_STEP + ((observed[pixel] - baseline[pixel]) >> STEP_BITS)]++;
      count++;
    }
  }
  if (count * stride < LEAST_TILE_PIXELS) {
    return 0;
  }
  let step = 0;
  for (let below = histogram[0]; below < count / 2 && step < histogram.length - 1; below += histogram[step]) {
    step++;
  }
  return ((step - ZERO_STEP) << STEP_BITS) / NDVI_SCALE;
}

/**
 * For each pixel, how many of its eight neighbours show a fresh loss. It is counted before the week is judged, so the
 * order of the pixels cannot matter.
 */
export function countLosingNeighbours(events: Events, width: number, week: Week, into: Uint8Array): void {
  const { direction, started, confirmedAfter } = events;
  into.fill(0);
  for (let pixel = 0; pixel < into.length; pixel++) {
    if (
      direction[pixel] !== 0 &&
      direction[pixel] === LOSS &&
      week - started[pixel] - confirmedAfter[pixel] <= FRESH_WEEKS &&
      isReported(events, pixel)
    ) {
      const column = pixel % width;
      const first = column > 0 ? pixel - 1 : pixel;
      const last = column < width - 1 ? pixel + 1 : pixel;
      for (let at = first; at <= last; at++) {
        into[at] += at === pixel ? 0 : 1;
        if (at >= width) {
          into[at - width]++;
        }
        if (at + width < into.length) {
          into[at + width]++;
        }
      }
    }
  }
}
