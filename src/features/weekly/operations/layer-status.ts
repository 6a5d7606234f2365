/** How much history a layer has, and whether that is enough to detect change. */
import { MIN_HISTORY_WEEKS } from "../../../core/change/pixel/detector.ts";
import { type Day, weekEnd, weekOf, weekStart } from "../../../core/week.ts";
import { findGaps } from "../../../core/weekly/gaps.ts";
import { isInBackfill } from "../../../platform/jobs/backfills.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { listWeeksWithImagery } from "../../ingest/sql/granule-counts.ts";
import { type Layer, loadZonePixels } from "../../regions/sql/layers.ts";
import { readHistoryExtent } from "../sql/history.ts";

export interface LayerStatus {
  product: string;
  pixels: number;
  /** Weeks with a clear pixel. */
  weeks: number;
  first_day: Day | null;
  last_day: Day | null;
  /** False while there is too little history to tell change from the seasons, which is not "no change". */
  watching: boolean;
  /** What is missing while `watching` is false. */
  note: string | null;
  /** The stretches in the middle of its history that have no imagery, from a Monday to a Sunday. */
  gaps: { from: Day; to: Day; weeks: number }[];
}

const UNFINISHED = "Change is looked for once the whole history has been read.";

function explainHistory(spanWeeks: number, clearWeeks: number): string {
  const have = `Not enough history to detect change: ${spanWeeks} weeks so far, ${clearWeeks} of them with a clear view.`;
  return spanWeeks <= MIN_HISTORY_WEEKS
    ? `${have} At least ${MIN_HISTORY_WEEKS + 1 - spanWeeks} more weeks are needed, or older imagery.`
    : `${have} No pixel has been seen clearly often enough yet: add more imagery.`;
}

export async function layerStatus(sql: Sql, layer: Layer): Promise<LayerStatus> {
  const { weeks, firstDay, lastDay, comparedWeeks } = await readHistoryExtent(sql, layer.id);
  const unfinished = comparedWeeks === 0 && (await isInBackfill(sql, layer.id));
  const [pixels = 0] = await loadZonePixels(sql, layer.id);
  const spanWeeks = firstDay && lastDay ? weekOf(lastDay) - weekOf(firstDay) + 1 : 0;
  return {
    product: layer.product,
    pixels,
    weeks,
    first_day: firstDay,
    last_day: lastDay,
    watching: comparedWeeks > 0,
    note: comparedWeeks > 0 ? null : unfinished ? UNFINISHED : explainHistory(spanWeeks, weeks),
    gaps: findGaps(await listWeeksWithImagery(sql, layer.id)).map(({ first, last }) => ({
      from: weekStart(first),
      to: weekEnd(last),
      weeks: last - first + 1,
    })),
  };
}
