/** The weeks that lack input which is still expected. Their rows say so, and raise no flag. */
import type { Week } from "../../../core/week.ts";
import { layerJob, queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { RETRIES_WAITED_FOR } from "./denials.ts";

/**
 * Of layer `$1`: the weeks with a granule that is unread or denied, with a damaged observation, or with a granule that
 * was stored since some tile fell behind. The last are those of a stuck tile, as the weekly stage waits for any other.
 */
const MISSING = `
  select week from unread_granules
  where layer_id = $1 and (state = 'pending' or retry_at is not null) and retries < ${RETRIES_WAITED_FOR}
  union select week from damaged_observations where layer_id = $1
  union select g.week from (
    select min(from_week) as week, min(found_at) as since from jobs where layer_id = $1 and stage = 'change'
  ) behind join granules g on g.layer_id = $1 and g.week >= behind.week and g.finished_at >= behind.since`;

/** Both ends are included. */
export async function listWeeksMissingInput(sql: Sql, layerId: number, first: Week, last: Week): Promise<Week[]> {
  const rows = await sql.rows<{ week: Week }>(`select week from (${MISSING}) missing where week between $2 and $3`, [
    layerId,
    first,
    last,
  ]);
  return rows.map((row) => row.week);
}

/** Has the incomplete rows judged again whose input is no longer expected. Call it under the layer's lock. */
export async function queueSettledWeeks(sql: Sql, layerId: number): Promise<void> {
  const [settled] = await sql.rows<{ week: Week; regionId: number }>(
    `select week, region_id from incomplete_weeks join layers on id = layer_id
     where layer_id = $1 and week not in (${MISSING}) order by week limit 1`,
    [layerId],
  );
  if (settled) {
    await queueJobs(sql, [layerJob("weekly", { id: layerId, regionId: settled.regionId }, settled.week)]);
  }
}
