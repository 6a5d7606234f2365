import type { Day, Week } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GranuleState } from "./granules.ts";

export type GranuleCounts = Record<GranuleState | "superseded", number>;

export interface GranuleNote {
  granule: string;
  product: string;
  date: Day;
  note: string;
}

const SHOWN_STATE = "case when superseded and state <> 'pending' then 'superseded' else state end";

/** In one region or all, and optionally only those that are unfinished or were finished since a time. */
export async function countGranules(sql: Sql, scope: { regionId?: number; since?: Date }): Promise<GranuleCounts> {
  const rows = await sql.rows<{ state: keyof GranuleCounts; count: number }>(
    `select ${SHOWN_STATE} as state, count(*) from granules join layers on layers.id = layer_id
     where ($1::integer is null or region_id = $1)
       and ($2::timestamptz is null or finished_at >= $2 or state in ('pending', 'waiting'))
     group by 1`,
    [scope.regionId, scope.since],
  );
  const counts: GranuleCounts = { done: 0, pending: 0, failed: 0, waiting: 0, outside: 0, superseded: 0 };
  for (const { state, count } of rows) {
    counts[state] = count;
  }
  return counts;
}

function queryNotes<Note>(
  sql: Sql,
  regionId: number,
  state: GranuleState,
  limit: number,
  more: string = "",
): Promise<Note[]> {
  return sql.rows<Note>(
    `select name as granule, product, day as date, note${more} from granules join layers on layers.id = layer_id
     where region_id = $1 and ${SHOWN_STATE} = $2 and note is not null order by day desc, name limit $3`,
    [regionId, state, limit],
  );
}

/** The newest granules in a state that have a cause or a warning on record. */
export function listGranuleNotes(
  sql: Sql,
  regionId: number,
  state: GranuleState,
  limit: number,
): Promise<GranuleNote[]> {
  return queryNotes(sql, regionId, state, limit);
}

/** The newest granules that have failed, each with the time of its next try if it is to have one by itself. */
export function listFailures(
  sql: Sql,
  regionId: number,
  limit: number,
): Promise<(GranuleNote & { retryAt: Date | null })[]> {
  return queryNotes(sql, regionId, "failed", limit, ", retry_at");
}

/** The weeks in which a layer has a granule that is stored or on its way, in order. */
export async function listWeeksWithImagery(sql: Sql, layerId: number): Promise<Week[]> {
  const rows = await sql.rows<{ week: Week }>(
    "select distinct week from granules where layer_id = $1 and (counted or state = 'pending') order by week",
    [layerId],
  );
  return rows.map((row) => row.week);
}

/** For each source of the region and each product in it, the date of the newest granule over the region. */
export function listNewestGranules(
  sql: Sql,
  regionId: number,
): Promise<{ sourceId: number; product: string; day: Day }[]> {
  return sql.rows(
    `select source_id, product, max(day) as day from granules join layers on layers.id = layer_id
     where region_id = $1 and stored_revision is not null group by 1, 2 order by 3 desc`,
    [regionId],
  );
}

/** The week of the layer's newest stored granule, or 0. */
export async function findLastWeek(sql: Sql, layerId: number): Promise<Week> {
  const [{ week }] = await sql.rows<{ week: Week }>(
    "select coalesce(max(week), 0) as week from granules where layer_id = $1 and counted",
    [layerId],
  );
  return week;
}
