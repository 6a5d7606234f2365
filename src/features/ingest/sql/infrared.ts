/** Reading the infrared of observations whose NDVI is stored. Nothing here touches that NDVI, or a granule's state. */
import type { Tile } from "../../../core/geo/grid.ts";
import { inSheets } from "../../../core/geo/sheets.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Day, Week } from "../../../core/week.ts";
import { type NewJob, queueJobsIfAbsent } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import { type GriddedLayer, hasGrid, listLayers } from "../../regions/sql/layers.ts";
import type { GranuleRevision, GranuleRow } from "./granules.ts";
import { type TileWork, tileJob } from "./tile-work.ts";

/** An observation's infrared, and why a band of it could not be used. */
export interface StoredInfrared {
  infrared: Slice | null;
  infraredFault: string | null;
  infraredTransient: boolean;
}

export interface StoredObservation {
  tile: Tile;
  slice: Slice;
  infrared: Slice | null;
}

export interface StoredPart {
  granule: Granule;
  observations: StoredObservation[];
}

/** Of a granule `g` and an observation `o`. */
export const HAS_NIR = "g.listing -> 'assets' ? 'nir'";
export const IS_STORED = "o.granule_id = g.id and o.revision = g.stored_revision";

/**
 * Jobs for the granules that meet `ofGranule`, on the sheets in which an observation meets `ofObservation`. A job has
 * all the observations of its sheet, so that it has the same key however it came about.
 */
async function jobsWhere(
  sql: Sql,
  layer: GriddedLayer,
  infrared: TileWork["infrared"],
  { ofGranule, ofObservation, values }: { ofGranule: string; ofObservation: string; values: unknown[] },
): Promise<NewJob[]> {
  const granules = await sql.rows<
    GranuleRevision & Pick<GranuleRow, "week" | "host"> & { tiles: Tile[]; wanted: Tile[] }
  >(
    `select granule_id, o.revision, g.week, g.host, array_agg(tile order by tile) as tiles,
       array_agg(tile) filter (where ${ofObservation}) as wanted
     from granules g join observations o on ${IS_STORED}
     where g.layer_id = $1 and g.state = 'done' and ${ofGranule}
     group by 1, 2, 3, 4 having bool_or(${ofObservation}) order by 1`,
    [layer.id, ...values],
  );
  return granules.flatMap(({ granuleId, revision, week, host, tiles, wanted }) =>
    inSheets(layer.grid, tiles)
      .filter((sheet) => sheet.some((tile) => wanted.includes(tile)))
      .map((sheet) => tileJob(layer, { granuleId, revision, tiles: sheet, infrared }, { fromWeek: week, host })),
  );
}

/** For the granules that were stored without their infrared, or with a fault in it. */
export function jobsForLackingInfrared(
  sql: Sql,
  layer: GriddedLayer,
  days: { from?: Day; to?: Day },
): Promise<NewJob[]> {
  return jobsWhere(sql, layer, "read", {
    ofGranule: `g.counted and ${HAS_NIR} and g.day between coalesce($2, g.day) and coalesce($3, g.day)`,
    ofObservation: "infrared is null or infrared_fault is not null",
    values: [days.from, days.to],
  });
}

/**
 * For granules, as they were known before a band beyond NDVI arrived or changed. Those that had the near infrared and
 * were stored without it are left until a user asks, or a release that learns a band's name would download them all.
 */
export function jobsForChangedInfrared(sql: Sql, layer: GriddedLayer, granules: GranuleRow[]): Promise<NewJob[]> {
  const hadNoNir = granules.filter(({ listing }) => !listing.assets.nir);
  return jobsWhere(sql, layer, "read", {
    ofGranule: "g.id = any($2)",
    ofObservation: "infrared is not null or infrared_fault is not null or g.id = any($3)",
    values: [granules, hadNoNir].map((some) => some.map(({ id }) => id)),
  });
}

export function jobsForFaultyInfrared(sql: Sql, layer: GriddedLayer, granuleIds: number[]): Promise<NewJob[]> {
  return jobsWhere(sql, layer, "retry", {
    ofGranule: "g.id = any($2)",
    ofObservation: "infrared_fault is not null",
    values: [granuleIds],
  });
}

/** Queues another try at those bands of a source whose faults may have passed. */
export async function retryTransientInfrared(sql: Sql, source: { id: number; regionId: number }): Promise<void> {
  for (const layer of (await listLayers(sql, source.regionId)).filter(hasGrid).filter(({ infrared }) => infrared)) {
    const jobs = await jobsWhere(sql, layer, "retry", {
      ofGranule: `g.source_id = $2
        and g.id = any(array(select granule_id from observations where infrared_fault is not null and infrared_transient))`,
      ofObservation: "infrared_transient",
      values: [source.id],
    });
    await queueJobsIfAbsent(sql, jobs);
  }
}

/** One part for each piece of work. It is undefined if the granule has been queued anew since, or removed. */
export async function loadStoredParts(sql: Sql, work: TileWork[]): Promise<(StoredPart | undefined)[]> {
  const rows = await sql.rows<StoredPart & { at: number }>(
    `select at, listing as granule, (
       select coalesce(json_agg(json_build_object('tile', tile, 'slice', slice, 'infrared', infrared) order by tile), '[]')
       from observations o where o.granule_id = g.id and o.revision = work.revision and tile = any(work.tiles)
         and damaged is null
     ) as observations
     from json_to_recordset($1) as work (at integer, "granuleId" bigint, revision integer, tiles integer[])
     join granules g on g.id = work."granuleId" 
       and work.revision = case when g.state = 'done' then g.stored_revision else g.revision end`,
    [JSON.stringify(work.map((one, at) => ({ ...one, at })))],
  );
  return work.map((_, index) => rows.find(({ at }) => at === index));
}

/**
 * Records what was read. Where that has no slice, the observation keeps the one that it had. Gives each tile whose
 * counted observations changed, with the first week in which they did.
 */
export function saveInfrared(
  sql: Sql,
  read: (GranuleRevision & StoredInfrared & { tile: Tile })[],
): Promise<{ tile: Tile; week: Week }[]> {
  return sql.rows(
    `with saved as (
       update observations o set infrared = coalesce(read.infrared, o.infrared),
         infrared_fault = "infraredFault", infrared_transient = "infraredTransient"
       from json_to_recordset($1) as read (
         "granuleId" bigint, revision integer, tile integer, infrared jsonb, "infraredFault" text, "infraredTransient" boolean
       )
       where (o.granule_id, o.revision, o.tile) = ("granuleId", read.revision, read.tile)
       returning o.granule_id, o.revision, o.tile, o.week, read.infrared is not null as changed
     ), changed as (
       select g.layer_id, o.* from saved o join granules g on ${IS_STORED} where changed and g.counted
     ), outdated_drafts as (
       update tile_weeks t set granule_id = null, revision = null from changed o
       where (t.layer_id, t.tile, t.week, t.granule_id, t.revision) = (o.layer_id, o.tile, o.week, o.granule_id, o.revision)
     )
     select tile, min(week) as week from changed group by tile order by tile`,
    [JSON.stringify(read)],
  );
}
