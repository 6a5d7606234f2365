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
  const observations: SeriesObservation[] = [];
  for (const [week, { ndvi, infrared }] of composites) {
    if (ndvi[pixel] !== NO_DATA) {
      const observation: SeriesObservation = { day: weekStart(week), ndvi: ndvi[pixel] / NDVI_SCALE };
      if (infrared?.index && infrared.swir[pixel] !== NO_DATA) {
        const index = infrared.swir[pixel];
        observation.nir = infrared.nir[pixel] / NDVI_SCALE;
        observation[infrared.index === "nbr" ? "swir2" : "swir1"] = Math.min(
          1,
          (observation.nir * (NDVI_SCALE - index)) / (NDVI_SCALE + index + 1),
        );
      }
      observations.push(observation);
    }
  }
  return observations;
}

/** Whether the median from June to August is green, and within 0.1 in all years: a rough sign that nothing changed. */
function hasEvenSummers(observations: SeriesObservation[]): boolean {
  const summer = observations.filter(({ day }) => /-0[678]-/.test(day));
  const years = [...new Set(summer.map(({ day }) => day.slice(0, 4)))];
  const medians = years.map((year) => median(summer.filter(({ day }) => day.startsWith(year)).map(({ ndvi }) => ndvi)));
  return years.length > 1 && Math.min(...medians) > 0.5 && Math.max(...medians) - Math.min(...medians) < 0.1;
}

const BARE = { ndvi: 0.2, nir: 0.18, swir1: 0.26, swir2: 0.2 };

function stripOf(observation: SeriesObservation, share: number): SeriesObservation {
  const stripped = { ...observation };
  for (const band of ["ndvi", "nir", "swir1", "swir2"] as const) {
    const value = observation[band];
    if (value !== undefined) {
      stripped[band] = value + share * (BARE[band] - value);
    }
  }
  return stripped;
}

/** Real pixels. Every third loses 50 to 100% of its cover, on a made-up day from `scoredFrom` to `latest`. */
function blendChanges(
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
    const blended = observations.map((one) => (one.day < changedOn ? one : stripOf(one, stripped)));
    return { observations: blended, scoredFrom, changedOn };
  });
}

const BLENDED_SERIES = 600;

/** Up to 600 pixels of a real tile that have even summers, with changes blended into a third of them. */
export function blendedSeries(tile: WeeklyTile, changes: [Day, Day], random: Random): LabelledSeries[] {
  const pixels = tile.grid.width * tile.grid.height;
  const drawn = Array.from({ length: 10 * BLENDED_SERIES }, () => seriesAt(tile, Math.floor(random() * pixels)));
  return blendChanges(drawn.filter(hasEvenSummers).slice(0, BLENDED_SERIES), changes, random);
}
