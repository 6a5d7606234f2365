/**
 * A draft is a tile's weekly summary that a backfill makes of one observation, while its pixels are at hand. It shows
 * the week at once. It is also the final summary, if the week has no other observation and the history is too short for
 * the detector.
 */
import { MIN_HISTORY_WEEKS } from "../../../core/change/pixel/detector.ts";
import type { Tile } from "../../../core/geo/grid.ts";
import { RANKS } from "../../../core/stages.ts";
import type { Week } from "../../../core/week.ts";
import { insertWithBytes, type Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import type { GranuleRevision } from "./granules.ts";

export interface Draft extends GranuleRevision {
  layerId: number;
  tile: Tile;
  week: Week;
  summary: Uint8Array;
}

/** Of a summary `t` and its granule `g`. */
export const IS_OF_COUNTED = "g.id = t.granule_id and g.stored_revision = t.revision and g.counted";

/** A summary that is already there stands. */
export async function saveDrafts(sql: Sql, drafts: Draft[]): Promise<void> {
  await insertWithBytes(sql, "tile_weeks", "summary", drafts, "on conflict do nothing");
}

/** Whether all of a layer's granules, read or not, lie within too few weeks for the detector to say anything. */
export async function isTooShortToDetect(sql: Sql, layerId: number): Promise<boolean> {
  const [{ span }] = await sql.rows<{ span: number }>(
    "select max(week) - min(week) as span from granules where layer_id = $1",
    [layerId],
  );
  return span < MIN_HISTORY_WEEKS;
}

/**
 * The tiles that these granules touch, each with its first week that they do. A final draft needs no replay, unless one
 * is queued anyway: that may have begun without the granule, and would remove its draft.
 */
export async function listTilesToReplay(
  sql: Sql,
  layerId: number,
  granuleIds: number[],
): Promise<{ tile: Tile; week: Week }[]> {
  const touched = "select tile, min(week) as week from observations where granule_id = any($1)";
  if (!(await isTooShortToDetect(sql, layerId))) {
    return sql.rows(`${touched} group by tile order by tile`, [granuleIds]);
  }
  return sql.rows(
    `${touched} and (granule_id, revision, tile) not in (
       select t.granule_id, t.revision, t.tile from granules g, lateral (
         select * from tile_weeks t where t.layer_id = $2 and t.week = g.week and ${IS_OF_COUNTED} offset 0
       ) t
       where g.id = any($1) and t.tile not in (
         select (payload ->> 'tile')::integer from jobs where layer_id = $2 and rank = $3
       )
     ) group by tile order by tile`,
    [granuleIds, layerId, RANKS.change],
  );
}

/** A week as far as it has been read. */
export interface DraftedWeek {
  week: Week;
  /** End to end, of the tiles that have one observation and its draft. */
  drafts: Uint8Array | null;
  /** Of the other tiles. */
  observations: { tile: Tile; slice: Slice; infrared: Slice | null }[];
}

export function loadDraftedWeeks(sql: Sql, layerId: number, weeks: Week[]): Promise<DraftedWeek[]> {
  return sql.rows<DraftedWeek>(
    `with parts as (
       select g.week, o.*, null::bytea as draft from granules g, lateral (
         select tile, slice, infrared from observations
         where granule_id = g.id and revision = g.stored_revision and damaged is null offset 0
       ) o where g.layer_id = $1 and g.week = any($2) and g.counted
       union all
       select week, tile, null, null, summary from tile_weeks t
       where layer_id = $1 and week = any($2) and exists (select from granules g where ${IS_OF_COUNTED} offset 0)
     ), judged as (
       select *, count(slice) over same = 1 and count(draft) over same = 1 as drafted
       from parts window same as (partition by week, tile)
     )
     select week, string_agg(draft, ''::bytea) filter (where drafted) as drafts,
       coalesce(
         json_agg(json_build_object('tile', tile, 'slice', slice, 'infrared', infrared))
           filter (where not drafted and draft is null), '[]'
       ) as observations
     from judged group by week`,
    [layerId, weeks],
  );
}
