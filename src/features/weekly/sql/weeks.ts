import type { Day, Week } from "../../../core/week.ts";
import type { Condition } from "../../../core/weekly/condition.ts";
import type { WeekFigures } from "../../../core/weekly/figures.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { IS_OF_COUNTED } from "../../ingest/sql/drafts.ts";

/** A week in which a layer has granules, with the dates of its first and last. */
export interface LayerWeek {
  week: Week;
  firstDay: Day;
  lastDay: Day;
  granules: number;
}

/** Null for a row that is final. Else some of its own granules are not in it yet, or its history is not whole. */
export type Lacks = "granules" | "history" | null;

export interface WeekRow extends LayerWeek, WeekFigures, Condition {
  zone: number;
  lacks: Lacks;
}

const LAYER_WEEKS = "select week, min(day) as first_day, max(day) as last_day, count(*) as granules from granules";

export function loadLayerWeeks(sql: Sql, layerId: number, fromWeek: Week, limit: number): Promise<LayerWeek[]> {
  return sql.rows<LayerWeek>(
    `${LAYER_WEEKS} where layer_id = $1 and week >= $2 and counted group by week order by week limit $3`,
    [layerId, fromWeek, limit],
  );
}

export function loadListedWeeks(sql: Sql, layerId: number, weeks: Week[]): Promise<LayerWeek[]> {
  return sql.rows<LayerWeek>(
    `${LAYER_WEEKS} where layer_id = $1 and week = any($2) and counted group by week order by week`,
    [layerId, weeks],
  );
}

/** Each week's summaries from all tiles, end to end, which is itself the form of a summary. */
export async function loadSummaries(
  sql: Sql,
  layerId: number,
  first: Week,
  last: Week,
): Promise<Map<Week, Uint8Array>> {
  const rows = await sql.rows<{ week: Week; summary: Uint8Array }>(
    `select week, string_agg(summary, ''::bytea) as summary from tile_weeks t
     where layer_id = $1 and week between $2 and $3
       and (granule_id is null or exists (select from granules g where ${IS_OF_COUNTED}))
     group by week`,
    [layerId, first, last],
  );
  return new Map(rows.map((row) => [row.week, new Uint8Array(row.summary)]));
}

export interface WeekQuery {
  /** All zones, and the whole region, if absent. */
  zone?: number;
  fromWeek?: Week;
  toWeek?: Week;
}

export function queryWeeks(sql: Sql, layerId: number, query: WeekQuery): Promise<WeekRow[]> {
  return sql.rows<WeekRow>(
    `select *, (select jsonb_object_agg(week, lacks) from unfinished_weeks where layer_id = $1) ->> week::text as lacks
     from weeks
     where layer_id = $1 and ($2::integer is null or zone = $2) and week between coalesce($3, 0) and coalesce($4, 2147483647)
     order by zone, week`,
    [layerId, query.zone, query.fromWeek, query.toWeek],
  );
}

/** The latest week in which at least `share` of the region was clear or, if there is none, any of it. */
export async function findLatestClearWeek(sql: Sql, layerId: number, share: number): Promise<Week | undefined> {
  const [{ week }] = await sql.rows<{ week: Week | null }>(
    `select coalesce(
       (select max(week) from weeks where layer_id = $1 and zone = 0 and coverage >= $2),
       (select max(week) from weeks where layer_id = $1 and zone = 0 and pixels > 0)) as week`,
    [layerId, share],
  );
  return week ?? undefined;
}
