/** A layer is in a backfill while its history is being read or computed. Its jobs then give way to fresh imagery's. */
import { RANKS } from "../../core/stages.ts";
import type { Sql } from "../postgres/sql.ts";
import { queueJobs, STUCK_ATTEMPTS } from "./queue.ts";

/** How long alerts and messages wait for a part of the history that cannot be read. After that, silence is worse. */
export const LONGEST_WAIT_HOURS = 6;

/** Call it under the layer's lock, in the transaction that queues the work. */
export async function beginBackfill(sql: Sql, layer: { id: number; regionId: number }): Promise<void> {
  await sql.rows(
    "insert into backfills (layer_id) values ($1) on conflict (layer_id) do update set withheld_since = null",
    [layer.id],
  );
  // The notify stage ends the backfill, even if the work turns out to change nothing.
  await queueJobs(sql, [{ stage: "notify", key: String(layer.id), regionId: layer.regionId, layerId: layer.id }]);
}

/** Whether its history is still to be read or computed, rather than only its messages to be written. */
export async function isInBackfill(sql: Sql, layerId: number): Promise<boolean> {
  const rows = await sql.rows(
    "select from backfills join jobs using (layer_id) where layer_id = $1 and rank <= $2 and attempts < $3 limit 1",
    [layerId, RANKS.weekly, STUCK_ATTEMPTS],
  );
  return rows.length > 0;
}

/** A pause this long, as when no `run` was going, says nothing of the pace of the work. */
export const PACE_MINUTES = 10;

/** Counts tiles whose replay took these seconds, and has just ended. */
export async function countReplayed(sql: Sql, layerId: number, tiles: number, seconds: number): Promise<void> {
  const goesOn = "replayed_until > now() - make_interval(mins => $4)";
  await sql.rows(
    `update backfills set replayed = $2 + case when ${goesOn} then replayed else 0 end, replayed_until = now(),
       replayed_from = case when ${goesOn} then replayed_from else now() - make_interval(secs => $3) end
     where layer_id = $1`,
    [layerId, tiles, seconds, PACE_MINUTES],
  );
}

/** SQL for whether a source of the region is still in its first poll. `regionId` is SQL too. */
export function isBeingListed(regionId: string): string {
  return `exists (
    select from sources s join jobs on stage = 'poll' and key = s.id::text
    where s.region_id = ${regionId} and polled_at is null
  )`;
}

/** Whether the backfill has stuck work that its messages should still wait for. The first call starts the wait. */
export async function waitsForHistory(sql: Sql, layer: { regionId: number; layerId: number }): Promise<boolean> {
  const [backfill] = await sql.rows<{ waits: boolean }>(
    `update backfills set withheld_since = coalesce(withheld_since, now())
     where layer_id = $1 and (
       exists (select from jobs where layer_id = $1 and rank < $3 and holds) or ${isBeingListed("$2")}
     ) returning withheld_since > now() - make_interval(hours => $4) as waits`,
    [layer.layerId, layer.regionId, RANKS.notify, LONGEST_WAIT_HOURS],
  );
  return backfill?.waits ?? false;
}

export async function endBackfill(sql: Sql, layerId: number): Promise<void> {
  await sql.rows("delete from backfills where layer_id = $1", [layerId]);
}
