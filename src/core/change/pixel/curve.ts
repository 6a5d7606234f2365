import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { MONTHS } from "./month.ts";
import { CENTRE_SCALE, type Seasons } from "./state.ts";

/** A pixel's clear-sky NDVI through one month: `level + time * (slope + time * bend)`, with `timeInMonth`. */
export interface Curve {
  level: number;
  slope: number;
  bend: number;
  /** 0 if the month itself has been seen; otherwise the months to the nearest one that has. */
  reach: number;
}

/** Past a season's length, another month says nothing about this one. */
const FURTHEST_NEIGHBOUR = 3;

/** The mean of `time * time` over a month, by which a month's mean differs from its middle. */
const MEAN_SQUARED_TIME = 1 / 12;

// Worked out here once, because V8 folds a module's own constants into its loops, and not imported ones.
const PER_CENTRE = 1 / CENTRE_SCALE;
const PER_NDVI = 1 / NDVI_SCALE;
const YEAR = MONTHS;

/** `monthOfYear` for a month less than a year out of range, without the slow remainder. */
function wrapMonth(month: number): number {
  return month < 0 ? month + YEAR : month >= YEAR ? month - YEAR : month;
}

export function createCurve(): Curve {
  return { level: Number.NaN, slope: Number.NaN, bend: Number.NaN, reach: 0 };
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
 * Fills `curve` with the parabola through a month of the year and its neighbours, or with a line if only two of the
 * three are known. False for an unseen month without a neighbour on each side, such as one under snow.
 */
export function fitCurve(seasons: Seasons, pixel: number, month: number, curve: Curve): boolean {
  const { level, centre, weight } = seasons;
  const first = pixel * YEAR;
  const back = nearestSeen(weight, first, month, -1);
  const ahead = nearestSeen(weight, first, month, 1);
  const isSeen = weight[first + month] > 0;
  const isFlanked = back > 0 && ahead > 0;
  if (!isSeen && !isFlanked) {
    return false;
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
  const bend = isFlanked ? (onChord - own) / Math.max(1, (ownTime - leftTime) * (rightTime - ownTime)) : 0;
  curve.bend = bend;
  curve.slope = chord - bend * (leftTime + rightTime);
  curve.level = own - ownTime * (curve.slope + ownTime * bend) - bend * MEAN_SQUARED_TIME;
  curve.reach = isSeen ? 0 : Math.min(back, ahead);
  return true;
}
