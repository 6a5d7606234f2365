/** A layer that is computed again by another method changes many old alerts at once, and none of that is news. */
import type { MethodChange } from "../../../core/notify/method-change.ts";
import { RANKS, type StageName } from "../../../core/stages.ts";
import type { Day, Week } from "../../../core/week.ts";
import { beginBackfill } from "../../../platform/jobs/backfills.ts";
import { STUCK_ATTEMPTS } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

/** A granule that is stored has had its news sent once it has passed these. */
const STAGES_AFTER_READING: StageName[] = ["change", "weekly", "alerts", "notify"];

/**
 * Marks the layer's coming revision as a change of method, so that subscribers hear only of what new imagery shows.
 * Call it under the layer's lock, in the transaction that queues the work, and before queuing it. The mark is lifted
 * when the layer has no job left that can change an alert.
 */
export async function beginMethodChange(sql: Sql, layer: { id: number; regionId: number }): Promise<void> {
  await sql.rows(
    `with unsent as (
       select min(found_at) as found_at, min(from_week) as week from jobs
       where layer_id = $1 and stage = any($2) and attempts < $3
     )
     insert into method_changes (layer_id, known_days)
     select $1, array(
       select day from granules g, unsent where layer_id = $1 and counted
       group by day having bool_and((g.found_at >= unsent.found_at and g.week >= unsent.week) is not true)
     ) on conflict do nothing`,
    [layer.id, STAGES_AFTER_READING, STUCK_ATTEMPTS],
  );
  // That queues the notify stage, which lifts the mark even if the work turns out to change nothing.
  await beginBackfill(sql, layer);
}

/** Undefined unless the layer is marked. */
export async function loadMethodChange(sql: Sql, layerId: number): Promise<MethodChange | undefined> {
  const [row] = await sql.rows<{ lastKnownDay: Day | null; newWeeks: Week[] }>(
    `select (select max(day) from unnest(known_days) as day) as last_known_day, array(
       select distinct week from granules
       where layer_id = $1 and counted and day not in (select unnest(known_days))
     ) as new_weeks
     from method_changes where layer_id = $1`,
    [layerId],
  );
  return row && { lastKnownDay: row.lastKnownDay, newWeeks: new Set(row.newWeeks) };
}

/** Lifts the mark, unless a job is left that can change an alert, even one that is stuck or holds nothing up. */
export async function endMethodChangeIfDone(sql: Sql, layerId: number): Promise<void> {
  await sql.rows(
    "delete from method_changes where layer_id = $1 and not exists (select from jobs where layer_id = $1 and rank < $2)",
    [layerId, RANKS.notify],
  );
}
