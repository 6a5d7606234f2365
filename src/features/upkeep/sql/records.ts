/** What each stored record is, and what is done in Postgres when one is damaged or has been moved. */
import type { Tile } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";

/** The first two come from the source. The others are computed from those. */
export type RecordKind = "ndvi" | "infrared" | "expected" | "checkpoint";

export interface StoredRecord {
  kind: RecordKind;
  tile: Tile;
  week: Week;
  slice: Slice;
  /** Null unless it is of an observation. */
  granuleId: number | null;
}

const COLUMNS: [table: string, column: string, kind: RecordKind][] = [
  ["observations", "slice", "ndvi"],
  ["observations", "infrared", "infrared"],
  ["tile_weeks", "expected", "expected"],
  ["checkpoints", "state", "checkpoint"],
  ["checkpoints", "ledger", "checkpoint"],
];

const RECORDS = COLUMNS.map(([table, column, kind]) => {
  const ofGranule = table === "observations" ? "granule_id, damaged is not null" : "null, false";
  return `select '${kind}', tile, week, ${column}, ${ofGranule} from ${table} where layer_id = $1 and ${column} is not null`;
}).join(" union all ");

function queryRecords(sql: Sql, layerId: number, condition: string, ...values: unknown[]): Promise<StoredRecord[]> {
  return sql.rows<StoredRecord>(
    `select kind, tile, week, slice, granule_id
     from (${RECORDS}) records (kind, tile, week, slice, granule_id, marked) where ${condition}`,
    [layerId, ...values],
  );
}

export function listRecordsInPacks(sql: Sql, layerId: number, packs: string[]): Promise<StoredRecord[]> {
  return queryRecords(sql, layerId, "slice ->> 'pack' in (select unnest($2::text[]))", packs);
}

export function listRecordsOfTile(sql: Sql, layerId: number, tile: Tile): Promise<StoredRecord[]> {
  return queryRecords(sql, layerId, "tile = $2", tile);
}

/** Those of the observations that are marked as damaged. */
export function listMarkedRecords(sql: Sql, layerId: number): Promise<StoredRecord[]> {
  return queryRecords(sql, layerId, "marked");
}

export async function listLayersWithMarks(sql: Sql): Promise<number[]> {
  const rows = await sql.rows<{ layerId: number }>(
    "select distinct layer_id from observations where damaged is not null",
  );
  return rows.map((row) => row.layerId);
}

const GIVEN = `json_to_recordset($2) as given (kind text, tile integer, week integer, slice jsonb, "granuleId" bigint)`;
const IS_GIVEN = `o.layer_id = $1 and (o.granule_id, o.tile) = ("granuleId", given.tile) and given.slice in (o.slice, o.infrared)`;

/** A granule with a damaged observation. */
export interface MarkedGranule {
  id: number;
  week: Week;
  /** It is being read again already, by work that will replace all that is damaged. */
  underWay: boolean;
  repairs: number;
  listed: boolean;
}

/** Damage to the NDVI outweighs that to the infrared. */
export function markObservations(sql: Sql, layerId: number, records: StoredRecord[]): Promise<MarkedGranule[]> {
  return sql.rows<MarkedGranule>(
    `with found as (
       select o.granule_id, o.revision, o.tile, max(kind) as kind from observations o, ${GIVEN} where ${IS_GIVEN} group by 1, 2, 3
     ), marked as (
       update observations o set damaged = greatest(damaged, kind), damaged_at = coalesce(damaged_at, now()) from found
       where (o.granule_id, o.revision, o.tile) = (found.granule_id, found.revision, found.tile) returning o.granule_id, o.revision
     )
     select id, week, state = 'pending' and bool_and(marked.revision <> g.revision) as under_way, repairs, listed
     from marked join granules g on id = granule_id group by id`,
    [layerId, JSON.stringify(records)],
  );
}

/** Gives the tiles, each with its first week that is sound again. */
export function unmarkObservations(
  sql: Sql,
  layerId: number,
  records: StoredRecord[],
): Promise<{ tile: Tile; week: Week }[]> {
  return sql.rows(
    `with sound as (
       update observations o set damaged = null, damaged_at = null from ${GIVEN} where ${IS_GIVEN} returning o.tile, o.week
     ) select tile, min(week) as week from sound group by tile`,
    [layerId, JSON.stringify(records)],
  );
}

export async function countRepairs(sql: Sql, granuleIds: number[]): Promise<void> {
  await sql.rows("update granules set repairs = repairs + 1, retries = 0 where id = any($1)", [granuleIds]);
}

export async function dropCheckpoints(sql: Sql, layerId: number, records: StoredRecord[]): Promise<void> {
  await sql.rows(
    `delete from checkpoints c using ${GIVEN} where layer_id = $1 and (c.tile, c.week) = (given.tile, given.week)`,
    [layerId, JSON.stringify(records)],
  );
}

/** A row that has been given another record meanwhile is left alone. */
export async function moveRecords(sql: Sql, layerId: number, moves: (StoredRecord & { to: Slice })[]): Promise<void> {
  for (const [table, column] of COLUMNS) {
    await sql.rows(
      `update ${table} t set ${column} = given.to
       from json_to_recordset($2) as given (tile integer, week integer, slice jsonb, "to" jsonb)
       where t.layer_id = $1 and (t.tile, t.week, t.${column}) = (given.tile, given.week, given.slice)`,
      [layerId, JSON.stringify(moves)],
    );
  }
}
