/** The sets of real changes: a folder for each, with `series.csv.gz` and `labels.csv` (id, kind, from, to). */
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import type { SeriesObservation } from "../../src/core/change/series.ts";
import type { LabelledSeries } from "./score.ts";

export const TRUTH_SETS = ["labrea", "prodes", "quebec", "spruce", "crops", "smoke"] as const;

export interface RealSeries extends LabelledSeries {
  id: string;
  /** The labelled cause, or `none`. */
  kind: string;
}

export function readTruth(data: string, name: string): RealSeries[] {
  const labels: string[][] = parse(readFileSync(`${data}/truth/${name}/labels.csv`), { fromLine: 2 });
  const [header, ...rows]: string[][] = parse(gunzipSync(readFileSync(`${data}/truth/${name}/series.csv.gz`)));
  const set = new Map<string, RealSeries>();
  for (const [id, kind, from, to] of labels) {
    const changedOn = kind === "none" ? undefined : from;
    set.set(id, { id, kind, observations: [], scoredFrom: from, changedOn, scoredUntil: to });
  }
  for (const [id, day, ndvi, ...cells] of rows) {
    const bands = cells.flatMap((cell, index) => (cell === "" ? [] : [[header[3 + index], Number(cell)]]));
    set.get(id)?.observations.push({ day, ndvi: Number(ndvi), ...Object.fromEntries(bands) });
  }
  return [...set.values()];
}

function changing<Series extends LabelledSeries>(
  set: Series[],
  change: (one: SeriesObservation) => SeriesObservation,
): Series[] {
  return set.map((series) => ({ ...series, observations: series.observations.map(change) }));
}

export function withNdviAlone<Series extends LabelledSeries>(set: Series[]): Series[] {
  return changing(set, ({ day, ndvi }) => ({ day, ndvi }));
}

/** As from a sensor that lacks the 2.2 µm band. */
export function withNdmi<Series extends LabelledSeries>(set: Series[]): Series[] {
  return changing(set, (one) => ({ ...one, swir2: undefined }));
}

/** Every other series: those that the detector is fitted to, or those that it is not. */
export function halfOf<Series>(set: Series[], half: "fitted" | "unseen"): Series[] {
  return set.filter((_, index) => index % 2 === (half === "fitted" ? 0 : 1));
}
