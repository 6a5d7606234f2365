/** What grouping reads and writes. Rows come in an order that ids have no part in, since ties go to the first. */
import type { AlertKind } from "../../../core/alerts/alert.ts";
import type { Link, LinkedAlert } from "../../../core/alerts/grouping.ts";
import type { Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

const COLUMNS = "a.id, cause, part_of, kind, direction, started_on, last_seen_on";
const STANDING_SINCE = "layer_id = $1 and last_seen_on >= $2 and status <> 'retracted'";
const ORDER = "started_on, west, south, east, north, last_seen_on, a.area_ha";

/** `starts` are those that some changed alerts have, and those that they had. */
export async function requestRegrouping(sql: Sql, layerId: number, starts: Day[]): Promise<void> {
  if (starts.length > 0) {
    await sql.rows("update layers set regroup_from = $2 where id = $1 and (regroup_from <= $2) is not true", [
      layerId,
      starts.toSorted()[0],
    ]);
  }
}

/** The earliest start that was requested, if any. The request is then spent. */
export async function takeRegrouping(sql: Sql, layerId: number): Promise<Day | undefined> {
  const [request] = await sql.rows<{ regroupFrom: Day }>(
    `update layers set regroup_from = null from layers before
     where layers.id = $1 and before.id = $1 and before.regroup_from is not null returning before.regroup_from`,
    [layerId],
  );
  return request?.regroupFrom;
}

export function loadSpells(sql: Sql, layerId: number, since: Day): Promise<LinkedAlert[]> {
  return sql.rows(
    `select ${COLUMNS}, zone, area_ha from alerts a where ${STANDING_SINCE} and kind <> 'patch' order by ${ORDER}`,
    [layerId, since],
  );
}

/** Those of one kind that the weather caused, or that are still linked as if it had. */
export function loadWeatherAlerts(sql: Sql, layerId: number, since: Day, kind: AlertKind): Promise<LinkedAlert[]> {
  return sql.rows(
    `select ${COLUMNS}, zone, area_ha from alerts a
     where ${STANDING_SINCE} and kind = $3 and (cause = 'weather' or (kind = 'patch' and part_of is not null))
     order by ${ORDER}`,
    [layerId, since, kind],
  );
}

/** The patches of a period, once for each of these zones that they reach into, with their area there. */
export function loadPatchesByZone(
  sql: Sql,
  layerId: number,
  period: { from: Day; to: Day },
  zones: number[],
): Promise<LinkedAlert[]> {
  return sql.rows(
    `select ${COLUMNS}, part.zone, part.area_ha from alerts a, lateral (
       select 0 as zone, a.area_ha
       union all
       select (tally ->> 0)::integer, sum((tally ->> 1)::integer * (sums ->> 'pixelHectares')::numeric)::float8
       from pieces, json_array_elements(sums -> 'zones') as tally where alert_id = a.id and 0 <> any($4) group by 1
     ) part
     where ${STANDING_SINCE} and kind = 'patch' and started_on <= $3 and part.zone = any($4) order by ${ORDER}`,
    [layerId, period.from, period.to, zones],
  );
}

export async function saveLinks(sql: Sql, links: Link[]): Promise<void> {
  if (links.length > 0) {
    await sql.rows(
      `update alerts set cause = given.cause, part_of = given.part_of, updated_at = now()
       from unnest($1::bigint[], $2::text[], $3::bigint[]) as given (id, cause, part_of)
       where alerts.id = any($1) and alerts.id = given.id`,
      [links.map((link) => link.id), links.map((link) => link.cause), links.map((link) => link.partOf)],
    );
  }
}
