import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { median } from "simple-statistics";
import type { SeriesObservation } from "../../src/core/change/series.ts";
import { NDVI_SCALE, NO_DATA } from "../../src/core/raster/ndvi.ts";
import { addDays, type Day, dayNumber, weekStart } from "../../src/core/week.ts";
import { type Random, uniform } from "./random.ts";
import type { WeeklyTile } from "./scenes.ts";
import type { LabelledSeries } from "./score.ts";

/** A folder with `series.csv.gz` (id, date, ndvi) and `truth.csv` (id, scored_from, changed_on). */
export function readLabelled(folder: string): LabelledSeries[] {
  const truth: string[][] = parse(readFileSync(`${folder}/truth.csv`), { fromLine: 2 });
  const rows: string[][] = parse(gunzipSync(readFileSync(`${folder}/series.csv.gz`)), { fromLine: 2 });
  const set = new Map<string, LabelledSeries>(
    truth.map(([id, scoredFrom, changedOn]) => [
      id,
      { observations: [], scoredFrom, changedOn: changedOn || undefined },
    ]),
  );
  for (const [id, day, ndvi] of rows) {
    set.get(id)?.observations.push({ day, ndvi: Number(ndvi) });
  }
  return [...set.values()];
}

export function keeping(set: LabelledSeries[], keep: (observation: SeriesObservation) => boolean): LabelledSeries[] {
  return set.map((series) => ({ ...series, observations: series.observations.filter(keep) }));
}

export function seriesAt({ composites }: WeeklyTile, pixel: number): SeriesObservation[] {
  return [...composites]
    .filter(([, composite]) => composite[pixel] !== NO_DATA)
    .map(([week, composite]) => ({ day: weekStart(week), ndvi: composite[pixel] / NDVI_SCALE }));
}

/** Whether the median from June to August is green, and within 0.1 in all years: a rough sign that nothing changed. */
export function hasEvenSummers(observations: SeriesObservation[]): boolean {
  const summer = observations.filter(({ day }) => /-0[678]-/.test(day));
  const years = [...new Set(summer.map(({ day }) => day.slice(0, 4)))];
  const medians = years.map((year) => median(summer.filter(({ day }) => day.startsWith(year)).map(({ ndvi }) => ndvi)));
  return years.length > 1 && Math.min(...medians) > 0.5 && Math.max(...medians) - Math.min(...medians) < 0.1;
}

const BARE_NDVI = 0.2;

/** Real pixels. Every third loses 50 to 100% of its cover, on a made-up day from `scoredFrom` to `latest`. */
export function blendChanges(
  pixels: SeriesObservation[][],
  [scoredFrom, latest]: [Day, Day],
  random: Random,
): LabelledSeries[] {
  return pixels.map((observations, index) => {
    if (index % 3 > 0) {
      return { observations, scoredFrom };
    }
    const changedOn = addDays(scoredFrom, Math.floor(random() * (dayNumber(latest) - dayNumber(scoredFrom))));
    const stripped = uniform(random, 0.5, 1);
    const blended = observations.map(({ day, ndvi }) => ({
      day,
      ndvi: day < changedOn ? ndvi : ndvi + stripped * (BARE_NDVI - ndvi),
    }));
    return { observations: blended, scoredFrom, changedOn };
  });
}
