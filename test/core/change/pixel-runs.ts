import {
  advance,
  createState,
  openEvents,
  type PixelEvent,
  type Sensitivity,
} from "../../../src/core/change/pixel/detector.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { WEEKS_PER_YEAR, weekOf } from "../../../src/core/week.ts";

export const START = weekOf("2015-01-01");

/** The first week of the fourth July. */
export const CHANGE = weekOf("2018-07-04");

/** NDVI by week and pixel, or undefined for cloud. */
export type Landscape = (week: number, pixel: number) => number | undefined;

/** 0 at the new year and 1 at midsummer. */
export const summer = (week: number) => (1 - Math.cos((2 * Math.PI * week) / WEEKS_PER_YEAR)) / 2;

export const step = (before: number, after: number) => (week: number) => (week < CHANGE ? before : after);

/** Runs a square tile from `START` to the week `until`, and gives its events and what its first pixel expected. */
export function watch(landscape: Landscape, until: number, side = 1, sensitivity: Sensitivity = "normal") {
  const state = createState(side, side);
  const closed: PixelEvent[] = [];
  const expected = new Map<number, number>();
  for (let week = START; week <= until; week++) {
    const composite = Int16Array.from({ length: side * side }, (_, pixel) => {
      const ndvi = landscape(week, pixel);
      return ndvi === undefined ? NO_DATA : Math.round(ndvi * 10_000);
    });
    if (composite.some((value) => value !== NO_DATA)) {
      const result = advance(state, week, composite, sensitivity);
      closed.push(...result.closed);
      if (result.expected[0] !== NO_DATA) {
        expected.set(week, result.expected[0] / 10_000);
      }
    }
  }
  return { state, expected, events: [...closed, ...openEvents(state)] };
}
