/**
 * While a backfill is read forwards, an early replay takes a tile up to the first week that is still unread. It is split
 * off the tile's own job, which waits for the whole history, and then starts from the checkpoint that it has left.
 */
import type { Tile } from "../../../core/geo/grid.ts";
import { stepWeeks } from "../../../core/reading-order.ts";
import { RANKS } from "../../../core/stages.ts";
import type { Week } from "../../../core/week.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import { type ChangeWork, changeJob } from "./jobs.ts";

const EARLY = ".early";

/** For the tiles that have fallen a step behind the reading. Call it under the layer's lock. */
export async function queueEarlyReplays(sql: Sql, layer: Layer): Promise<void> {
  const [reading] = await sql.rows<{ weeks: number; composites: number; front: Week | null }>(
    `select forward_before - first_week as weeks, composites,
       (select min(from_week) from jobs where layer_id = $1 and rank = $2 and holds and stage <> 'change') as front
     from backfills, lateral (
       select min(week) as first_week, count(distinct week) as composites from granules
       where layer_id = $1 and week < forward_before
     ) forwards where layer_id = $1 and forward_before > 0`,
    [layer.id, RANKS.ndvi],
  );
  if (!reading?.front) {
    return;
  }
  const { weeks, composites, front } = reading;
  const behind = await sql.rows<{ payload: ChangeWork; fromWeek: Week; foundAt: Date }>(
    `update jobs set from_week = $3, revision = jobs.revision + 1, published_at = null from jobs old
     where jobs.layer_id = $1 and jobs.rank = $2 and jobs.from_week <= $4 and old.id = jobs.id
       and not exists (select from jobs early where (early.stage, early.key) = (jobs.stage, jobs.key || $5))
     returning old.payload, old.from_week, old.found_at`,
    [layer.id, RANKS.change, front, front - stepWeeks(weeks, composites), EARLY],
  );
  const jobs = behind.map(({ payload: { tile }, fromWeek, foundAt }) => {
    const own = changeJob(layer, tile, fromWeek, foundAt);
    return { ...own, key: own.key + EARLY, rank: RANKS.ndvi, payload: { tile, before: front } satisfies ChangeWork };
  });
  await queueJobs(sql, jobs);
}

/** When a tile's own job commits, an early one that has not yet must start again, lest it store an older history. */
export async function outdateEarlyReplays(sql: Sql, layerId: number, tiles: Tile[]): Promise<void> {
  await sql.rows(
    "update jobs set revision = revision + 1, published_at = null where stage = 'change' and key = any($1)",
    [tiles.map((tile) => `${layerId}.${tile}${EARLY}`)],
  );
}
