import type { Tile } from "../../../core/geo/grid.ts";
import type { Granule } from "../../../core/products/granule.ts";
import { type Week, weekOf } from "../../../core/week.ts";
import { hostOf } from "../../../io/net/host.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import { insertRows, type Sql, storable } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import type { Layer } from "../../regions/sql/layers.ts";

export type GranuleState = "waiting" | "pending" | "done" | "failed" | "outside";

export interface GranuleRow {
  id: number;
  layerId: number;
  name: string;
  listing: Granule;
  week: Week;
  state: GranuleState;
  revision: number;
  storedRevision: number | null;
  foundAt: Date;
  acquisition: string;
  /** Of its red band or ready NDVI, unless that is local. */
  host: string | null;
}

/** Names one attempt at a granule. It is the payload of its jobs. */
export interface GranuleRevision {
  granuleId: number;
  revision: number;
}

export interface NewObservation extends GranuleRevision {
  layerId: number;
  tile: Tile;
  week: Week;
  slice: Slice;
  pixels: number;
  greenness: number;
}

export interface FoundGranule {
  listing: Granule;
  /** Which of its files are still to come, if any. */
  waitsFor: string | null;
}

const COLUMNS = "id, layer_id, name, listing, week, state, revision, stored_revision, found_at, acquisition, host";

/** Headers are small, so one batch plans many granules. */
const PLAN_WEIGHT = 1 / 64;

export function findGranules(sql: Sql, sourceId: number, names: string[]): Promise<GranuleRow[]> {
  return sql.rows<GranuleRow>(`select ${COLUMNS} from granules where source_id = $1 and name = any($2)`, [
    sourceId,
    names,
  ]);
}

/** Those of the given revisions that are still being worked on, by granule id. */
export async function loadPending(sql: Sql, revisions: GranuleRevision[]): Promise<Map<number, GranuleRow>> {
  const rows = await sql.rows<GranuleRow>(
    `select ${COLUMNS} from granules
     where id = any($1) and (id, revision) in (select * from unnest($1::bigint[], $2::integer[])) and state = 'pending'`,
    [revisions.map((one) => one.granuleId), revisions.map((one) => one.revision)],
  );
  return new Map(rows.map((row) => [row.id, row]));
}

export function listPendingByDate(sql: Sql, layerId: number, limit: number, except: number[]): Promise<GranuleRow[]> {
  return sql.rows<GranuleRow>(
    `select ${COLUMNS} from granules where layer_id = $1 and state = 'pending' and id <> all($3) order by day, name limit $2`,
    [layerId, limit, except],
  );
}

function queuePlans(sql: Sql, regionId: number, granules: GranuleRow[]): Promise<void> {
  return queueJobs(
    sql,
    granules.map(({ id, revision, layerId, week, host, acquisition }) => ({
      stage: "plan",
      key: `${id}.${revision}`,
      regionId,
      layerId,
      fromWeek: week,
      host,
      affinity: host ? acquisition : undefined,
      payload: { granuleId: id, revision } satisfies GranuleRevision,
      weight: PLAN_WEIGHT,
    })),
  );
}

function hostOfGranule({ assets }: Granule): string | null {
  const measured = assets.ndvi ?? assets.red;
  return measured ? hostOf(measured) : null;
}

/** Records granules that are new or have changed, and queues those that wait for no file. */
export async function saveGranules(
  sql: Sql,
  source: { id: number; regionId: number },
  layerId: number,
  found: FoundGranule[],
): Promise<void> {
  const rows = found.map(({ listing, waitsFor }) => ({
    sourceId: source.id,
    layerId,
    name: listing.name,
    acquisition: listing.acquisition,
    version: listing.version,
    day: listing.day,
    week: weekOf(listing.day),
    listing,
    host: hostOfGranule(listing),
    state: waitsFor ? "waiting" : "pending",
    note: waitsFor,
  }));
  const saved = await insertRows<GranuleRow>(
    sql,
    "granules",
    rows,
    `on conflict (source_id, name) do update set listing = excluded.listing, version = excluded.version,
       host = excluded.host, state = excluded.state, note = excluded.note,
       revision = granules.revision + 1, found_at = now()
     returning ${COLUMNS}`,
  );
  const complete = saved.filter((granule) => granule.state === "pending");
  await queuePlans(sql, source.regionId, complete);
}

/** For a change in bands that NDVI does not use. Call it under the layer's lock. */
export async function updateListing(sql: Sql, id: number, listing: Granule): Promise<void> {
  await sql.rows("update granules set listing = $2, host = $3 where id = $1", [id, listing, hostOfGranule(listing)]);
}

/** Clears the faults of granules whose files were taken away. What has been stored stays. */
export async function forgetUnlisted(sql: Sql, sourceId: number, listedNames: string[]): Promise<void> {
  const unlisted = "source_id = $1 and state in ('waiting', 'failed') and name not in (select unnest($2::text[]))";
  await sql.rows(`delete from granules where ${unlisted} and stored_revision is null`, [sourceId, listedNames]);
  await sql.rows(`update granules set state = 'done', note = null where ${unlisted}`, [sourceId, listedNames]);
}

/** Gives the number queued again. */
export async function retryFailed(sql: Sql, layer: Layer, name?: string): Promise<number> {
  const granules = await sql.rows<GranuleRow>(
    `update granules set state = 'pending', note = null, revision = revision + 1, found_at = now()
     where layer_id = $1 and state = 'failed' and ($2::text is null or name = $2) returning ${COLUMNS}`,
    [layer.id, name],
  );
  await queuePlans(sql, layer.regionId, granules);
  return granules.length;
}

export async function recordPlans(
  sql: Sql,
  plans: { id: number; parts: number; note: string | null }[],
): Promise<void> {
  await sql.rows(
    `update granules set parts_left = plan.parts, note = plan.note
     from json_to_recordset($1) as plan (id bigint, parts integer, note text) where granules.id = plan.id`,
    [JSON.stringify(plans.map((plan) => ({ ...plan, note: plan.note && storable(plan.note) })))],
  );
}

/** A granule fails whole: the parts already read are dropped, and what an earlier revision stored stands. */
export async function failGranule(sql: Sql, granule: GranuleRow, cause: string): Promise<void> {
  await sql.rows("update granules set state = 'failed', note = $2, finished_at = now() where id = $1", [
    granule.id,
    storable(cause),
  ]);
  await sql.rows("delete from observations where granule_id = $1 and revision is distinct from $2", [
    granule.id,
    granule.storedRevision,
  ]);
  await sql.rows(
    "delete from tile_weeks where layer_id = $1 and week = $2 and granule_id = $3 and revision is distinct from $4",
    [granule.layerId, granule.week, granule.id, granule.storedRevision],
  );
}

/** Takes one granule id for each part. Gives the granules that have no part left. */
export async function saveParts(sql: Sql, partsOf: number[], observations: NewObservation[]): Promise<number[]> {
  await insertRows(sql, "observations", observations);
  const rows = await sql.rows<{ id: number; partsLeft: number }>(
    `update granules set parts_left = parts_left - done.parts
     from (select id, count(*) as parts from unnest($1::bigint[]) as id group by id) done
     where granules.id = done.id returning granules.id, parts_left`,
    [partsOf],
  );
  return rows.filter((row) => row.partsLeft === 0).map((row) => row.id);
}

export type FinalState = "done" | "outside";

export interface FinishedGranule {
  acquisition: string;
  week: Week;
  foundAt: Date;
  /** An earlier revision of it had been stored. */
  wasStored: boolean;
}

/** It leaves the observations alone. Once the layer has a grid, use `completeGranules`. */
export async function markFinished(sql: Sql, ids: number[], state: FinalState): Promise<FinishedGranule[]> {
  if (ids.length === 0) {
    return [];
  }
  return sql.rows<FinishedGranule>(
    `update granules set state = $2, finished_at = now(), stored_revision = case when $2 = 'done' then granules.revision end
     from granules old where granules.id = any($1) and old.id = granules.id
     returning old.acquisition, old.week, old.found_at, old.stored_revision is not null as was_stored`,
    [ids, state],
  );
}
