import type { Tile } from "../../../core/geo/grid.ts";
import type { Granule } from "../../../core/products/granule.ts";
import { type Day, type Week, weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import { listTilesToReplay } from "./drafts.ts";
import { type FinalState, type GranuleRow, markFinished } from "./granules.ts";
import { takeReplaced } from "./replacements.ts";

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

/** Queues the work that follows. It runs under the layer's lock. */
export type OnObservationsChanged = (sql: Sql, layer: Layer, change: ObservationChange) => Promise<void>;

/** Decides again which processing of each of the granules' acquisitions counts, and reports what that touches. */
async function reviseAcquisitions(
  sql: Sql,
  layer: Layer,
  granules: Pick<GranuleRow, "acquisition" | "week" | "foundAt">[],
  onChange: OnObservationsChanged,
): Promise<void> {
  const siblings = await sql.rows<{ id: number }>(
    `update granules set superseded = exists (
       select from granules later
       where later.layer_id = $1 and later.acquisition = granules.acquisition and later.stored_revision is not null
         and (later.version, later.name, later.source_id) > (granules.version, granules.name, granules.source_id)
     ) where layer_id = $1 and acquisition = any($2) returning id`,
    [layer.id, granules.map((granule) => granule.acquisition)],
  );
  const siblingIds = siblings.map((sibling) => sibling.id);
  await onChange(sql, layer, {
    granuleIds: siblingIds,
    tiles: await listTilesToReplay(sql, layer.id, siblingIds),
    weeks: granules.map((granule) => granule.week),
    foundAt: new Date(Math.min(...granules.map((granule) => granule.foundAt.getTime()))),
  });
}

/**
 * Makes the granules' new observations count, in place of those of their older revisions, of older processings of the
 * same acquisitions, and of the granules that they replace.
 */
export async function completeGranules(
  sql: Sql,
  layer: Layer,
  ids: number[],
  state: FinalState,
  onChange: OnObservationsChanged,
): Promise<void> {
  const granules = await markFinished(sql, ids, state);
  const touching = granules.filter((granule) => state === "done" || granule.wasStored);
  if (touching.length === 0) {
    return;
  }
  await reviseAcquisitions(sql, layer, touching, onChange);
  await sql.rows(
    `delete from observations using granules
     where granules.id = any($1) and granule_id = granules.id and observations.revision is distinct from stored_revision`,
    [ids],
  );
  if (state === "done" && granules.some(({ paired }) => paired)) {
    await removeReplaced(sql, layer, onChange);
  }
}

/** Removes the granules whose pixels another now gives. Call it under the layer's lock. */
export async function removeReplaced(sql: Sql, layer: Layer, onChange: OnObservationsChanged): Promise<void> {
  const ids = await takeReplaced(sql, layer.id);
  await completeGranules(sql, layer, ids, "outside", onChange);
  await sql.rows("delete from granules where id = any($1)", [ids]);
}

/** Moves a granule, and what it has stored, to the date that it is now listed under. Call it under the layer's lock. */
export async function redateGranule(
  sql: Sql,
  layer: Layer,
  known: GranuleRow,
  { day, acquisition }: Granule,
  onChange: OnObservationsChanged,
): Promise<void> {
  const moved = { acquisition, week: weekOf(day), foundAt: known.foundAt };
  const isStored =
    (await sql.rows("select from granules where id = $1 and stored_revision is not null", [known.id])).length > 0;
  await sql.rows("delete from tile_weeks where layer_id = $1 and week = $2 and granule_id = $3", [
    layer.id,
    known.week,
    known.id,
  ]);
  if (isStored) {
    await reviseAcquisitions(sql, layer, [known], onChange);
  }
  await sql.rows("update granules set day = $2, week = $3, acquisition = $4 where id = $1", [
    known.id,
    day,
    moved.week,
    acquisition,
  ]);
  await sql.rows("update observations set week = $2 where granule_id = $1", [known.id, moved.week]);
  if (isStored) {
    await reviseAcquisitions(sql, layer, [known, moved], onChange);
  }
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
