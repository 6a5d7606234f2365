import type { Tile } from "../../../core/geo/grid.ts";
import type { Granule } from "../../../core/products/granule.ts";
import { type Week, weekOf } from "../../../core/week.ts";
import { hostOf } from "../../../io/net/host.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import { insertRows, type Sql, storable } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import { NEXT_RETRY } from "./denials.ts";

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
  /** How many times it has been tried again after a denial. */
  retries: number;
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

const COLUMNS =
  "id, layer_id, name, listing, week, state, revision, stored_revision, found_at, acquisition, host, retries";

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

/** One whose job is set aside is left out, as opening it would end the process. */
export function listPendingByDate(sql: Sql, layerId: number, limit: number, except: number[]): Promise<GranuleRow[]> {
  return sql.rows<GranuleRow>(
    `select ${COLUMNS} from granules where layer_id = $1 and state = 'pending' and id <> all($3)
       and not exists (select from jobs where stage = 'plan' and key = concat(granules.id, '.', granules.revision) and set_aside)
     order by day, name limit $2`,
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
       revision = granules.revision + 1, found_at = now(), retry_at = null, retries = 0, listed = true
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
export async function forgetUnlisted(sql: Sql, sourceId: number): Promise<void> {
  const unlisted = "source_id = $1 and state in ('waiting', 'failed') and not listed";
  await sql.rows(`delete from granules where ${unlisted} and stored_revision is null`, [sourceId]);
  await sql.rows(`update granules set state = 'done', note = null, retry_at = null where ${unlisted}`, [sourceId]);
}

/** Has granules read again. What they have stored stands meanwhile. Call it under the layer's lock. */
export async function requeueGranules(sql: Sql, layer: Layer, ids: number[]): Promise<void> {
  const granules = await sql.rows<GranuleRow>(
    `update granules set state = 'pending', note = null, revision = revision + 1, found_at = now(), retry_at = null
     where id = any($1) returning ${COLUMNS}`,
    [ids],
  );
  await queuePlans(sql, layer.regionId, granules);
}

/** Gives the number queued again. */
export async function retryFailed(sql: Sql, layer: Layer, name?: string): Promise<number> {
  const failed = await sql.rows<{ id: number }>(
    "update granules set retries = 0 where layer_id = $1 and state = 'failed' and ($2::text is null or name = $2) returning id",
    [layer.id, name],
  );
  await requeueGranules(
    sql,
    layer,
    failed.map(({ id }) => id),
  );
  return failed.length;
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

export interface GranuleFault {
  cause: string;
  denied?: boolean;
}

/** A denial that goes on is neither logged again, nor counted against the run that asked again. */
export function isNewFault({ retries }: GranuleRow, { denied }: GranuleFault): boolean {
  return !denied || retries === 0;
}

/** A granule fails whole: the parts already read are dropped, and what an earlier revision stored stands. */
export async function failGranule(sql: Sql, granule: GranuleRow, fault: GranuleFault): Promise<void> {
  await sql.rows(
    `update granules set state = 'failed', note = $2, retry_at = case when $3 then ${NEXT_RETRY} end,
       finished_at = case when $4 then now() else finished_at end
     where id = $1`,
    [granule.id, storable(fault.cause), fault.denied, isNewFault(granule, fault)],
  );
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
  /** It may replace another, or be replaced. */
  paired: boolean;
}

/** It leaves the observations alone. Once the layer has a grid, use `completeGranules`. */
export async function markFinished(sql: Sql, ids: number[], state: FinalState): Promise<FinishedGranule[]> {
  if (ids.length === 0) {
    return [];
  }
  return sql.rows<FinishedGranule>(
    `update granules set state = $2, finished_at = now(), stored_revision = case when $2 = 'done' then granules.revision end
     from granules old where granules.id = any($1) and old.id = granules.id
     returning old.acquisition, old.week, old.found_at, old.stored_revision is not null as was_stored,
       exists (select from replacements where new_id = old.id or old_id = old.id) as paired`,
    [ids, state],
  );
}
