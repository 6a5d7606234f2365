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

/** What a pixel shows when it has the bands. Its short-wave index is NBR unless `index` says otherwise. */
export interface Look {
  ndvi: number;
  swir: number;
  nir: number;
  index?: "nbr" | "ndmi";
}

/** By week and pixel: NDVI alone, or with the bands, or undefined for cloud. */
export type Landscape = (week: number, pixel: number) => number | Look | undefined;

/** 0 at the new year and 1 at midsummer. */
export const summer = (week: number) => (1 - Math.cos((2 * Math.PI * week) / WEEKS_PER_YEAR)) / 2;

export const step =
  <Seen>(before: Seen, after: Seen) =>
  (week: number) =>
    week < CHANGE ? before : after;

/** Round figures for a closed canopy, and for what felling, fire and dieback leave of it. */
export const FOREST: Look = { ndvi: 0.85, swir: 0.7, nir: 0.27 };
export const FELLED: Look = { ndvi: 0.45, swir: 0.2, nir: 0.28 };
export const CHARRED: Look = { ndvi: 0.35, swir: -0.1, nir: 0.12 };
export const CONIFERS: Look = { ndvi: 0.82, swir: 0.7, nir: 0.2 };
export const DYING: Look = { ndvi: 0.76, swir: 0.52, nir: 0.17 };

/** A share of the way from one look to another. */
export const blend = (from: Look, to: Look, share: number): Look => ({
  ndvi: from.ndvi + share * (to.ndvi - from.ndvi),
  swir: from.swir + share * (to.swir - from.swir),
  nir: from.nir + share * (to.nir - from.nir),
});

const whole = (value: number | undefined) => (value === undefined ? NO_DATA : Math.round(value * 10_000));

/** Runs a square tile from `START` to the week `until`, and gives its events and what its first pixel expected. */
export function watch(landscape: Landscape, until: number, side = 1, sensitivity: Sensitivity = "normal") {
  const state = createState(side, side);
  const closed: PixelEvent[] = [];
  const expected = new Map<number, number>();
  for (let week = START; week <= until; week++) {
    const seen = Array.from({ length: side * side }, (_, pixel) => landscape(week, pixel));
    const looks = seen.map((one) => (typeof one === "object" ? one : undefined));
    const composite = Int16Array.from(seen, (one) => whole(typeof one === "object" ? one.ndvi : one));
    const banded = looks.find(Boolean);
    const infrared = banded && {
      index: banded.index ?? "nbr",
      swir: Int16Array.from(looks, (look) => whole(look?.swir)),
      nir: Int16Array.from(looks, (look) => whole(look?.nir)),
    };
    if (composite.some((value) => value !== NO_DATA)) {
      const result = advance(state, week, composite, sensitivity, infrared);
      closed.push(...result.closed);
      if (result.expected[0] !== NO_DATA) {
        expected.set(week, result.expected[0] / 10_000);
      }
    }
  }
  return { state, expected, events: [...closed, ...openEvents(state)] };
}
