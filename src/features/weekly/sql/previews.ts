/** The jobs that give a backfill's weeks their rows as soon as they are read, long before the detector has run. */
import { RANKS } from "../../../core/stages.ts";
import type { Week } from "../../../core/week.ts";
import { type NewJob, queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Layer } from "../../regions/sql/layers.ts";

export interface WeeklyWork {
  /** Set for the preview of one week. */
  preview?: true;
}

/** A batch has at most this many weeks, and about this many of their tiles and zones. */
const BATCH_WEEKS = 32;
const BATCH_SUMMARIES = 4000;

/** For those of the weeks that have no row and no granule left to read, if the layer is in a backfill. */
export async function queuePreviews(sql: Sql, layer: Layer, weeks: Week[]): Promise<void> {
  const ready = await sql.rows<{ week: Week; summaries: number }>(
    `select distinct week,
       (select count(*) from tiles where layer_id = $1) + (select count(*) from layer_zones where layer_id = $1) as summaries
     from backfills, unnest($2::integer[]) as given (week)
     where layer_id = $1 and (select count(*) from weeks where layer_id = $1 and zone = 0 and week = given.week) = 0
       and not (select bool_or(state = 'pending') from granules where layer_id = $1 and week = given.week)`,
    [layer.id, weeks],
  );
  const jobs = ready.map(
    ({ week, summaries }): NewJob => ({
      stage: "weekly",
      key: `${layer.id}.${week}`,
      // It waits for no reading, and nothing waits for it.
      rank: RANKS.ndvi,
      holds: false,
      regionId: layer.regionId,
      layerId: layer.id,
      fromWeek: week,
      payload: { preview: true } satisfies WeeklyWork,
      weight: Math.max(1 / BATCH_WEEKS, summaries / BATCH_SUMMARIES),
    }),
  );
  await queueJobs(sql, jobs);
}

/** For the weeks from `fromWeek` up to, but not including, `endWeek`, or to the end. */
export async function dropPreviews(sql: Sql, layerId: number, fromWeek: Week, endWeek?: Week): Promise<void> {
  await sql.rows(
    `delete from jobs where layer_id = $1 and rank = $2 and stage = 'weekly'
       and from_week >= $3 and from_week < coalesce($4, 2147483647)`,
    [layerId, RANKS.ndvi, fromWeek, endWeek],
  );
}
