import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { BATCH_PIXELS, type Batch } from "./batch.ts";
import { positivePart } from "./branchless.ts";
import { MONTHS } from "./month.ts";
import { CENTRE_SCALE, type Seasons } from "./state.ts";

/** A batch's clear-sky index through one month: `level + time * (slope + time * bend)`, with `timeInMonth`. */
export interface Curves {
  level: Float64Array;
  slope: Float64Array;
  bend: Float64Array;
  /** 0 if the month itself has been seen, or the months to the nearest one that has. Negative if there is no curve. */
  reach: Int8Array;
}

const curves: Curves = {
  level: new Float64Array(BATCH_PIXELS),
  slope: new Float64Array(BATCH_PIXELS),
  bend: new Float64Array(BATCH_PIXELS),
  reach: new Int8Array(BATCH_PIXELS),
};

/** Past a season's length, another month says nothing about this one. */
const FURTHEST_NEIGHBOUR = 3;

/** The mean of `time * time` over a month, by which a month's mean differs from its middle. */
const MEAN_SQUARED_TIME = 1 / 12;

// Worked out or copied here, as in the other hot loops' files, because V8 folds only a module's own constants into them.
const PER_CENTRE = 1 / CENTRE_SCALE;
const PER_NDVI = 1 / NDVI_SCALE;
const YEAR = MONTHS;

/** `monthOfYear` for a month less than a year out of range, without the slow remainder. */
function wrapMonth(month: number): number {
  return month < 0 ? month + YEAR : month >= YEAR ? month - YEAR : month;
}

/** The months to the nearest one that has been seen, going one way, or 0 if there is none near. */
function nearestSeen(weight: Uint8Array, first: number, month: number, step: number): number {
  for (let months = 1; months <= FURTHEST_NEIGHBOUR; months++) {
    if (weight[first + wrapMonth(month + months * step)] > 0) {
      return months;
    }
  }
  return 0;
}

/**
 * The parabola through a month of the year and its neighbours, or a line if only two of the three are known. An unseen
 * month without a neighbour on each side, such as one under snow, has none. The next call overwrites the result.
 */
export function fitCurves({ level, centre, weight }: Seasons, month: number, { count, pixels }: Batch): Curves {
  const [last, next] = [wrapMonth(month - 1), wrapMonth(month + 1)];
  const { level: levels, slope: slopes, bend: bends, reach } = curves;
  for (let index = 0; index < count; index++) {
    const first = pixels[index] * YEAR;
    const back = weight[first + last] > 0 ? 1 : nearestSeen(weight, first, month, -1);
    const ahead = weight[first + next] > 0 ? 1 : nearestSeen(weight, first, month, 1);
    const isSeen = weight[first + month] > 0;
    const isFlanked = back > 0 && ahead > 0;
    if (!isSeen && !isFlanked) {
      reach[index] = -1;
      continue;
    }
    // Where a neighbour is missing, the month itself stands in for it.
    const left = first + wrapMonth(month - back);
    const right = first + wrapMonth(month + ahead);
    const leftTime = centre[left] * PER_CENTRE - back;
    const rightTime = centre[right] * PER_CENTRE + ahead;
    const ownTime = centre[first + month] * PER_CENTRE;
    // Two levels can lie days apart across a month's end, and their noise would then make a wild slope or bend.
    const chord = ((level[right] - level[left]) * PER_NDVI) / Math.max(1, rightTime - leftTime);
    const onChord = level[left] * PER_NDVI + chord * (ownTime - leftTime);
    const own = isSeen ? level[first + month] * PER_NDVI : onChord;
    const lever = (ownTime - leftTime) * (rightTime - ownTime);
    const bend = isFlanked ? (onChord - own) / (1 + positivePart(lever - 1)) : 0;
    const slope = chord - bend * (leftTime + rightTime);
    bends[index] = bend;
    slopes[index] = slope;
    levels[index] = own - ownTime * (slope + ownTime * bend) - bend * MEAN_SQUARED_TIME;
    reach[index] = isSeen ? 0 : Math.min(back, ahead);
  }
  return curves;
}
