import { groupBy } from "../../../core/groups.ts";
import type { Week } from "../../../core/week.ts";
import { judgeIncompleteWeek, judgeWeek, type PastWeek } from "../../../core/weekly/condition.ts";
import { type WeekFigures, weekFigures } from "../../../core/weekly/figures.ts";
import { emptyPast, readPast, viewOfPast, writePast } from "../../../core/weekly/past.ts";
import { decodeSummaries } from "../../../core/weekly/summary.ts";
import { type JudgedZone, type NewWeeks, type PastWeeks, weekColumns } from "../sql/week-writes.ts";
import type { LayerWeek } from "../sql/weeks.ts";

export interface AggregateInput {
  weeks: LayerWeek[];
  summaries: Map<Week, Uint8Array>;
  /** The earlier weeks that judging needs, and the incomplete ones as they last stood. */
  past: PastWeeks[];
  /** Those that lack some of their input. */
  incomplete?: Week[];
  zonePixels: number[];
}

function figuresByZone(summaries: Uint8Array | undefined, zonePixels: number[]): WeekFigures[] {
  const byZone = groupBy(decodeSummaries(summaries ?? new Uint8Array()), (summary) => summary.zone);
  return zonePixels.map((pixels, zone) => weekFigures(byZone.get(zone) ?? [], pixels));
}

/**
 * Adds up the tiles' summaries into one row for each zone and week, and judges each against the weeks before it. Zone
 * follows zone, so that only one's history is unpacked at a time, and its rows lie together in Postgres.
 */
export function aggregate({ weeks, summaries, past, incomplete = [], zonePixels }: AggregateInput): NewWeeks {
  const lacking = new Set(incomplete);
  const figures = weeks.map(({ week }) => figuresByZone(summaries.get(week), zonePixels));
  const pasts = weeks.map(({ week }) => ({ week, zones: emptyPast(zonePixels.length) }));
  const [earlier, later] = [past, pasts].map((some) => some.map(({ zones }) => viewOfPast(zones)));
  const known = [...past, ...pasts].map(({ week }) => week);
  const first = Math.min(...known);
  const history = Array.from<PastWeek | undefined>({ length: Math.max(0, Math.max(...known) - first + 1) });
  const recall = (week: Week): PastWeek | undefined => (week < first ? undefined : history[week - first]);
  const rows: JudgedZone[] = [];
  for (let zone = 0; zone < zonePixels.length; zone++) {
    for (const week of lacking) {
      history[week - first] = undefined;
    }
    for (const [index, { week }] of past.entries()) {
      history[week - first] = readPast(earlier[index], week, zone);
    }
    // What the zone before left in `history` for these weeks is replaced before a later week asks for it.
    for (const [index, layerWeek] of weeks.entries()) {
      const { week } = layerWeek;
      const own = figures[index][zone];
      const condition = (lacking.has(week) ? judgeIncompleteWeek : judgeWeek)(week, own, recall);
      const { ndviMean, coverage, compared, anomaly } = own;
      const judged = { ndviMean, coverage, compared, anomaly, flag: condition.flag, spell: condition.spell };
      history[week - first] = judged;
      writePast(later[index], week, zone, judged);
      rows.push({ zone, layerWeek, figures: own, condition });
    }
  }
  return { columns: weekColumns(rows), pasts };
}
