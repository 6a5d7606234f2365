import { CAUSES } from "../../change/cause.ts";
import type { PixelEvent } from "../../change/pixel/detector.ts";
import { DisjointSets } from "../../groups.ts";
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { dayNumber, type Week, weekEnd, weekOfDayNumber, weekStart } from "../../week.ts";

/** A pixel's event in whole numbers, so that one kept in a checkpoint equals one just made. */
export interface DatedEvent {
  pixel: number;
  /** 1 for a loss, 0 for a gain. */
  loss: number;
  /** Day numbers of acquisitions, or 0 for what has not happened. */
  started: number;
  confirmed: number;
  ended: number;
  lastSeen: number;
  /** 1 if it ended by going back to what it was. */
  recovered: number;
  /** Each × `NDVI_SCALE`. */
  before: number;
  after: number;
  steadiness: number;
  /** The change in NDVI, or what the change in NBR is worth in NDVI if that is more. */
  depth: number;
  /** Its place in `CAUSES`. */
  cause: number;
}

/** For each week in which a tile was seen, the day numbers of its first and last acquisition. */
export type Calendar = Map<Week, [first: number, last: number]>;

/**
 * Neighbours changed together if their changes were first seen at most this far apart. A felling takes weeks, and
 * cloud can hide one half of it for months more.
 */
export const LINK_WEEKS = 17;

/** Real clearings lower NDVI by about this share of what they take from NBR. */
const NDVI_PER_NBR = 0.7;

export function dateEvent(event: PixelEvent, calendar: Calendar): DatedEvent {
  const lastDay = (week: Week | undefined): number =>
    week === undefined ? 0 : (calendar.get(week)?.[1] ?? dayNumber(weekEnd(week)));
  return {
    pixel: event.pixel,
    loss: event.direction === "loss" ? 1 : 0,
    started: calendar.get(event.started)?.[0] ?? dayNumber(weekStart(event.started)),
    confirmed: lastDay(event.confirmed),
    ended: lastDay(event.ended),
    lastSeen: lastDay(event.lastSeen),
    recovered: event.outcome === "recovered" ? 1 : 0,
    before: Math.round(event.before * NDVI_SCALE),
    after: Math.round(event.after * NDVI_SCALE),
    steadiness: Math.round(event.steadiness * NDVI_SCALE),
    depth: Math.round(Math.max(Math.abs(event.before - event.after), NDVI_PER_NBR * (event.nbrDrop ?? 0)) * NDVI_SCALE),
    cause: CAUSES.indexOf(event.cause),
  };
}

export function beganTogether(oneDay: number, otherDay: number): boolean {
  return Math.abs(weekOfDayNumber(oneDay) - weekOfDayNumber(otherDay)) <= LINK_WEEKS;
}

/** Groups a tile's events that touch, corners included, go the same way and began together. Each group is in pixel order. */
export function connectEvents(unsorted: DatedEvent[], width: number): DatedEvent[][] {
  const events = unsorted.toSorted((one, other) => one.pixel - other.pixel || one.started - other.started);
  const sets = new DisjointSets(events.length);
  const joinFrom = (index: number, firstIndex: number, lastPixel: number): void => {
    const event = events[index];
    for (let other = firstIndex; other < index && events[other].pixel <= lastPixel; other++) {
      if (events[other].loss === event.loss && beganTogether(events[other].started, event.started)) {
        sets.join(index, other);
      }
    }
  };
  // Two cursors trail the current event: one in the row above, and one just to its left.
  let above = 0;
  let beside = 0;
  for (const [index, { pixel }] of events.entries()) {
    const left = pixel % width === 0 ? pixel : pixel - 1;
    const right = pixel % width === width - 1 ? pixel : pixel + 1;
    while (events[above].pixel < left - width) {
      above++;
    }
    while (events[beside].pixel < left) {
      beside++;
    }
    joinFrom(index, above, right - width);
    joinFrom(index, beside, pixel);
  }
  return sets.split(events);
}
