import { groupBy } from "../../core/groups.ts";
import type { Week } from "../../core/week.ts";
import { type Flag, judgeWeek, type PastWeek } from "../../core/weekly/condition.ts";
import { weekFigures } from "../../core/weekly/figures.ts";
import { decodeSummaries } from "../../core/weekly/summary.ts";
import type { LayerWeek, PastWeeks, WeekRow } from "../../db/weeks.ts";

export interface AggregateInput {
  weeks: LayerWeek[];
  summaries: Map<Week, Uint8Array>;
  past: PastWeeks[];
  zonePixels: number[];
}

type PastCells = [number | null, number, number, number | null, Flag, Week | null];

function parsePast({ zones }: PastWeeks): PastWeek[] {
  return (JSON.parse(zones) as PastCells[]).map(([ndviMean, coverage, compared, anomaly, flag, spell]) => ({
    ndviMean,
    coverage,
    compared,
    anomaly,
    flag,
    spell,
  }));
}

/** Adds up the tiles' summaries into one row for each week and zone, and judges each against the weeks before it. */
export function aggregate(input: AggregateInput): WeekRow[] {
  const history = new Map<Week, PastWeek[]>(input.past.map((past) => [past.week, parsePast(past)]));
  return input.weeks.flatMap((layerWeek) => {
    const summaries = decodeSummaries(input.summaries.get(layerWeek.week) ?? new Uint8Array());
    const byZone = groupBy(summaries, (summary) => summary.zone);
    const rows = input.zonePixels.map((pixels, zone) => {
      const figures = weekFigures(byZone.get(zone) ?? [], pixels);
      const condition = judgeWeek(layerWeek.week, figures, (week) => history.get(week)?.[zone]);
      return { zone, ...layerWeek, ...figures, ...condition };
    });
    history.set(layerWeek.week, rows);
    return rows;
  });
}
