/** Runs many series at once, as the pixels of a tile that are no neighbours. A fit needs thousands of such runs. */
import { advance, createState, openEvents, type PixelEvent } from "../../src/core/change/pixel/detector.ts";
import type { Tuning } from "../../src/core/change/pixel/tuning.ts";
import { groupByWeek, type SeriesWeek } from "../../src/core/change/series-weeks.ts";
import { groupBy } from "../../src/core/groups.ts";
import type { Infrared } from "../../src/core/raster/infrared.ts";
import { emptyPixels, type NdviPixels } from "../../src/core/raster/ndvi.ts";
import type { Week } from "../../src/core/week.ts";
import { type LabelledSeries, type Score, score } from "./score.ts";

export interface Batch {
  set: LabelledSeries[];
  calendars: Map<Week, SeriesWeek>[];
  weeks: [Week, { ndvi: NdviPixels; infrared?: Infrared }][];
}

export function batchOf(set: LabelledSeries[]): Batch {
  const calendars = set.map(({ observations }) => groupByWeek(observations));
  const weeks = new Map<Week, Batch["weeks"][number][1]>();
  for (const [pixel, calendar] of calendars.entries()) {
    for (const [week, { ndvi, bands }] of calendar) {
      const tile = weeks.get(week) ?? { ndvi: emptyPixels(set.length) };
      weeks.set(week, tile);
      tile.ndvi[pixel] = ndvi;
      if (bands) {
        tile.infrared ??= { index: bands.index, swir: emptyPixels(set.length), nir: emptyPixels(set.length) };
        if (tile.infrared.index === bands.index) {
          tile.infrared.swir[pixel] = bands.swir;
          tile.infrared.nir[pixel] = bands.nir;
        }
      }
    }
  }
  return { set, calendars, weeks: [...weeks].sort(([one], [other]) => one - other) };
}

export function scoreBatch({ set, calendars, weeks }: Batch, tuning: Tuning): Score {
  const state = { ...createState(set.length, 1), tuning, hasNeighbours: false };
  const ended = weeks.flatMap(([week, { ndvi, infrared }]) => advance(state, week, ndvi, "normal", infrared).closed);
  const events = groupBy([...ended, ...openEvents(state)], ({ pixel }: PixelEvent) => pixel);
  return score(set, (_, pixel) =>
    (events.get(pixel) ?? []).flatMap(({ direction, confirmed }) =>
      direction === "loss" && confirmed !== undefined ? (calendars[pixel].get(confirmed)?.last ?? []) : [],
    ),
  );
}
