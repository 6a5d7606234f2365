import type { Tile } from "../../../core/geo/grid.ts";
import type { Day, Week } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import { listTilesToReplay } from "./drafts.ts";
import { type FinalState, markFinished } from "./granules.ts";

export interface Observation {
  tile: Tile;
  week: Week;
  day: Day;
  slice: Slice;
  infrared: Slice | null;
}

/** The observations that a finished granule has added, replaced or taken away. */
export interface ObservationChange {
  /** The granules, with the other processings of the same acquisitions. Their old observations are still stored. */
  granuleIds: number[];
  /** Each tile whose summaries are out of date, with its first week that is. */
  tiles: { tile: Tile; week: Week }[];
  /** The granules' own. One with no clear pixel touches no tile, and its week still gets a row. */
  weeks: Week[];
  foundAt: Date;
}

/**
 * Makes the granules' new observations count, in place of those of their older revisions and of older processings of
 * the same acquisitions. `onChange` queues the work that follows, if anything changed.
 */
export async function completeGranules(
  sql: Sql,
  layer: Layer,
  ids: number[],
  state: FinalState,
  onChange: (change: ObservationChange) => Promise<void>,
): Promise<void> {
  const granules = await markFinished(sql, ids, state);
  const touching = granules.filter((granule) => state === "done" || granule.wasStored);
  if (touching.length === 0) {
    return;
  }
  const siblings = await sql.rows<{ id: number }>(
    `update granules set superseded = exists (
       select from granules later
       where later.layer_id = $1 and later.acquisition = granules.acquisition and later.stored_revision is not null
         and (later.version, later.name, later.source_id) > (granules.version, granules.name, granules.source_id)
     ) where layer_id = $1 and acquisition = any($2) returning id`,
    [layer.id, touching.map((granule) => granule.acquisition)],
  );
  const siblingIds = siblings.map((sibling) => sibling.id);
  const tiles = await listTilesToReplay(sql, layer.id, siblingIds);
  await onChange({
    granuleIds: siblingIds,
    tiles,
    weeks: touching.map((granule) => granule.week),
    foundAt: new Date(Math.min(...touching.map((granule) => granule.foundAt.getTime()))),
  });
  await sql.rows(
    `delete from observations using granules
     where granules.id = any($1) and granule_id = granules.id and observations.revision is distinct from stored_revision`,
    [ids],
  );
}

/** For each tile, its observations from the given week to `lastWeek`, by date. */
export function loadObservations(
  sql: Sql,
  layerId: number,
  spans: { tile: Tile; fromWeek: Week }[],
  lastWeek?: Week,
): Promise<Observation[]> {
  return sql.rows<Observation>(
    `select o.tile, o.week, o.day, o.slice, o.infrared
     from unnest($2::integer[], $3::integer[]) as span (tile, from_week), lateral (
       select * from counted_observations
       where layer_id = $1 and tile = span.tile and week between span.from_week and coalesce($4, 2147483647) offset 0
     ) o
     order by o.tile, o.day, o.granule_id`,
    [layerId, spans.map((span) => span.tile), spans.map((span) => span.fromWeek), lastWeek],
  );
}
