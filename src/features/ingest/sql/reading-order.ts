import { forwardBefore } from "../../../core/reading-order.ts";
import type { Week } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

interface Extent {
  fromWeek: Week;
  toWeek: Week;
  lastWeek: Week;
  pixels: number;
}

/**
 * The week before which a remote backfill is read forwards, or 0. The first call decides it, and puts the granules that
 * are still to be planned in that order. Call it under the layer's lock, once the layer has a grid.
 */
export async function settleReadingOrder(sql: Sql, layerId: number): Promise<Week> {
  const [backfill] = await sql.rows<{ forwardBefore: Week | null }>(
    "select forward_before from backfills where layer_id = $1",
    [layerId],
  );
  if (backfill?.forwardBefore !== null) {
    return backfill?.forwardBefore ?? 0;
  }
  const [extent] = await sql.rows<Extent>(
    `select min(week) filter (where state = 'pending') as from_week, max(week) filter (where state = 'pending') as to_week,
       max(week) as last_week, (select pixels from layer_zones where layer_id = $1 and zone = 0) as pixels
     from granules where layer_id = $1`,
    [layerId],
  );
  const before = forwardBefore(extent, extent.lastWeek, extent.pixels);
  await sql.rows("update backfills set forward_before = $2 where layer_id = $1", [layerId, before]);
  await sql.rows(
    "update jobs set precedence = -from_week where layer_id = $1 and stage = 'plan' and rank = 1 and from_week < $2",
    [layerId, before],
  );
  return before;
}
