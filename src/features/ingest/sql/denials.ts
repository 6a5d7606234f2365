/** Files that were denied are asked for again after a minute, and then after pauses that double up to a week. */
import type { Sql } from "../../../platform/postgres/sql.ts";

const WEEK_MINUTES = 7 * 24 * 60;

/** SQL for the time of a granule's next try. */
export const NEXT_RETRY = `now() + make_interval(mins => least(2 ^ least(retries, 20), ${WEEK_MINUTES})::integer)`;

/** The first nine pauses come to eight and a half hours. After them, a week is judged without the granule. */
export const RETRIES_WAITED_FOR = 9;

const IS_DUE = "retry_at <= now() and state in ('failed', 'done')";

/** For granules whose NDVI was read, and another band of which was not to be had. */
export async function scheduleRetries(sql: Sql, granuleIds: number[]): Promise<void> {
  if (granuleIds.length > 0) {
    await sql.rows(`update granules set retry_at = ${NEXT_RETRY} where id = any($1) and retry_at is null`, [
      granuleIds,
    ]);
  }
}

export async function makeRetriesDue(sql: Sql): Promise<void> {
  await sql.rows(`update granules set retry_at = now()
    where id in (select id from granules where retry_at > now() for no key update skip locked)`);
}

/** In one region or all. */
export async function listLayersWithDueRetries(sql: Sql, regionId?: number): Promise<number[]> {
  const rows = await sql.rows<{ id: number }>(
    `select distinct l.id from granules join layers l on l.id = layer_id
     where ${IS_DUE} and ($1::integer is null or region_id = $1)`,
    [regionId],
  );
  return rows.map((row) => row.id);
}

/** Counts the try. Call it under the layer's lock, in the transaction that queues the work. */
export function takeDueRetries(sql: Sql, layerId: number): Promise<{ id: number; state: "failed" | "done" }[]> {
  return sql.rows(
    `update granules set retry_at = null, retries = retries + 1 where layer_id = $1 and ${IS_DUE} returning id, state`,
    [layerId],
  );
}
