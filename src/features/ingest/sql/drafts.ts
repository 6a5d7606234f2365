/**
 * A draft is a tile's weekly summary that a backfill makes of one observation, while its pixels are at hand. It shows
 * the week at once. It is also the final summary, if the week has no other observation and the history is too short for
 * the detector.
 */
import type { Tile } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import { insertWithBytes, type Sql } from "../../../platform/postgres/sql.ts";
import type { GranuleRevision } from "./granules.ts";
import type { Observation } from "./observations.ts";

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

/** The weeks of these tiles that have the draft of an observation that counts. */
export function listDrafted(sql: Sql, layerId: number, tiles: Tile[]): Promise<{ tile: Tile; weeks: Week[] }[]> {
  return sql.rows(
    `select tile, array_agg(t.week) as weeks
     from tile_weeks t, lateral (select from granules g where ${IS_OF_COUNTED} offset 0) g
     where t.layer_id = $1 and tile = any($2) and granule_id is not null group by tile`,
    [layerId, tiles],
  );
}

/** A week as far as it has been read. */
export interface DraftedWeek {
  week: Week;
  /** End to end, of the tiles that have one observation and its draft. */
  drafts: Uint8Array | null;
  /** Of the other tiles. */
  observations: Pick<Observation, "tile" | "slice" | "infrared">[];
}

export function loadDraftedWeeks(sql: Sql, layerId: number, weeks: Week[]): Promise<DraftedWeek[]> {
  return sql.rows<DraftedWeek>(
    `with seen as (
       select g.week, o.*, count(*) over (partition by g.week, o.tile) as views from granules g, lateral (
         select tile, granule_id, revision, slice, infrared from observations
         where granule_id = g.id and revision = g.stored_revision offset 0
       ) o where g.layer_id = $1 and g.week = any($2) and g.counted
     )
     select week, string_agg(summary, ''::bytea) as drafts, coalesce(
       json_agg(json_build_object('tile', tile, 'slice', slice, 'infrared', infrared)) filter (where summary is null), '[]'
     ) as observations
     from seen left join lateral (
       select summary from tile_weeks t
       where views = 1 and (t.layer_id, t.tile, t.week) = ($1, seen.tile, seen.week)
         and (t.granule_id, t.revision) = (seen.granule_id, seen.revision) offset 0
     ) draft on true group by week`,
    [layerId, weeks],
  );
}
