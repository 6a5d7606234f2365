import type { Tile } from "../../../core/geo/grid.ts";
import type { Day, Week } from "../../../core/week.ts";
import { type NewJob, queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import { queueObjectsOfGranules } from "../../objects/sql/jobs.ts";
import { type Layer, listTiles } from "../../regions/sql/layers.ts";

export interface Observation {
  tile: Tile;
  week: Week;
  day: Day;
  slice: Slice;
}

/** A tile with a short history is quick, so a few share a batch. */
const CHANGE_WEIGHT = 1 / 8;

/** The job of a stage that works on a whole layer, from a week on. */
export function layerJob(stage: "weekly" | "alerts" | "notify", layer: Layer, fromWeek: Week, foundAt?: Date): NewJob {
  return { stage, key: String(layer.id), regionId: layer.regionId, layerId: layer.id, fromWeek, foundAt };
}

export function changeJob(layer: Layer, tile: Tile, fromWeek: Week, foundAt?: Date): NewJob {
  return {
    stage: "change",
    key: `${layer.id}.${tile}`,
    regionId: layer.regionId,
    layerId: layer.id,
    fromWeek,
    payload: { tile },
    weight: CHANGE_WEIGHT,
    foundAt,
  };
}

/**
 * Makes the granules' new observations count, in place of those of their older revisions and of older processings of
 * the same acquisitions, and queues the tiles and weeks that this touches.
 */
export async function completeGranules(
  sql: Sql,
  layer: Layer,
  ids: number[],
  state: "done" | "outside",
): Promise<void> {
  if (ids.length === 0) {
    return;
  }
  const granules = await sql.rows<{ acquisition: string; week: Week; foundAt: Date; wasStored: boolean }>(
    `update granules set state = $2, finished_at = now(), stored_revision = case when $2 = 'done' then granules.revision end
     from granules old where granules.id = any($1) and old.id = granules.id
     returning old.acquisition, old.week, old.found_at, old.stored_revision is not null as was_stored`,
    [ids, state],
  );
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
  const tiles = await sql.rows<{ tile: Tile; week: Week }>(
    "select tile, min(week) as week from observations where granule_id = any($1) group by tile order by tile",
    [siblingIds],
  );
  await queueObjectsOfGranules(sql, siblingIds);
  await sql.rows(
    `delete from observations using granules
     where granules.id = any($1) and granule_id = granules.id and observations.revision is distinct from stored_revision`,
    [ids],
  );
  const foundAt = new Date(Math.min(...touching.map((granule) => granule.foundAt.getTime())));
  await queueJobs(sql, [
    ...tiles.map(({ tile, week }) => changeJob(layer, tile, week, foundAt)),
    // A granule with no clear pixel touches no tile, and its week still gets a row.
    layerJob("weekly", layer, Math.min(...touching.map((granule) => granule.week)), foundAt),
  ]);
}

/** Queues every tile from its first week, as after a change of settings. No source file is read again. */
export async function replayLayer(sql: Sql, layer: Layer): Promise<void> {
  const tiles = await listTiles(sql, layer.id);
  // A piece that comes out the same may still make another alert, or none, under another minimum area.
  await sql.rows("update pieces set fresh = true where layer_id = $1", [layer.id]);
  const alerts = tiles.length > 0 ? [layerJob("alerts", layer, 0)] : [];
  await queueJobs(sql, [...tiles.map((tile) => changeJob(layer, tile, 0)), ...alerts]);
}

/** For each tile, its observations from the given week to `lastWeek`, by date. */
export function loadObservations(
  sql: Sql,
  layerId: number,
  spans: { tile: Tile; fromWeek: Week }[],
  lastWeek?: Week,
): Promise<Observation[]> {
  return sql.rows<Observation>(
    `select o.tile, o.week, o.day, o.slice
     from unnest($2::integer[], $3::integer[]) as span (tile, from_week), lateral (
       select * from counted_observations
       where layer_id = $1 and tile = span.tile and week between span.from_week and coalesce($4, 2147483647) offset 0
     ) o
     order by o.tile, o.day, o.granule_id`,
    [layerId, spans.map((span) => span.tile), spans.map((span) => span.fromWeek), lastWeek],
  );
}
