import type { AlertFacts, AlertStatus } from "../../../core/alerts/alert.ts";
import { boundsOf } from "../../../core/geo/overlap.ts";
import type { Day, Week } from "../../../core/week.ts";
import { insertRows, type Sql, snakeCase } from "../../../platform/postgres/sql.ts";
import { requestRegrouping } from "./grouping.ts";

export interface AlertUpdate {
  /** Undefined for a new alert. */
  alertId?: number;
  facts: AlertFacts & { spell?: Week };
}

export interface Retraction {
  alertId: number;
  mergedInto?: number;
}

interface AlertEvent {
  alertId: number;
  status: AlertStatus;
  observedOn: Day;
  areaHa: number;
}

function rowOf(id: number, layerId: number, facts: AlertUpdate["facts"]): object {
  const boxes = facts.shape ? boundsOf(facts.shape).sort((one, other) => other[0] - one[0]) : undefined;
  return {
    id,
    layerId,
    spell: null,
    ...facts,
    west: boxes?.[0][0],
    south: boxes && Math.min(...boxes.map((box) => box[1])),
    east: boxes?.[boxes.length - 1][2],
    north: boxes && Math.max(...boxes.map((box) => box[3])),
  };
}

function eventOf(alertId: number, facts: AlertFacts): AlertEvent {
  const observedOn = facts.endedOn ?? facts.confirmedOn ?? facts.lastSeenOn;
  return { alertId, status: facts.status, observedOn, areaHa: facts.areaHa };
}

/** Writes patches, or spells, and an event for each that is new or has changed its status. Gives their ids, in order. */
export async function saveAlerts(sql: Sql, layerId: number, updates: AlertUpdate[]): Promise<number[]> {
  if (updates.length === 0) {
    return [];
  }
  const known = await sql.rows<{ id: number; status: AlertStatus | null; startedOn: Day | null }>(
    `select coalesce(alerts.id, nextval('alerts_id_seq')) as id, status, started_on
     from unnest($1::bigint[]) with ordinality as given (id, place)
       left join alerts on alerts.id = given.id and alerts.id = any($1)
     order by place`,
    [updates.map((update) => update.alertId ?? null)],
  );
  const rows = updates.map((update, index) => rowOf(known[index].id, layerId, update.facts));
  // Once a spell is stored, its cause is for `regroupAlerts` to say.
  const columns = Object.keys(rows[0])
    .filter((field) => field !== "cause" || updates[0].facts.kind === "patch")
    .map(snakeCase);
  const valuesOf = (table: string): string => `(${columns.map((column) => `${table}.${column}::text`)})`;
  const changed = await insertRows<{ id: number; startedOn: Day }>(
    sql,
    "alerts",
    rows,
    `on conflict (id) do update set ${columns.map((column) => `${column} = excluded.${column}`)}, updated_at = now()
     where ${valuesOf("alerts")} is distinct from ${valuesOf("excluded")} returning id, started_on`,
  );
  const startedBefore = new Map(known.map(({ id, startedOn }) => [id, startedOn]));
  const starts = changed.flatMap(({ id, startedOn }) => [startedOn, startedBefore.get(id) ?? startedOn]);
  await requestRegrouping(sql, layerId, starts);
  const events = updates.flatMap(({ facts }, index) =>
    known[index].status === facts.status ? [] : [eventOf(known[index].id, facts)],
  );
  await insertRows(sql, "alert_events", events);
  return known.map((alert) => alert.id);
}

export async function retractAlerts(sql: Sql, layerId: number, retractions: Retraction[]): Promise<void> {
  if (retractions.length === 0) {
    return;
  }
  const retracted = await sql.rows<{ startedOn: Day }>(
    `with retracted as (
       update alerts set status = 'retracted', merged_into = given.merged_into, part_of = null, updated_at = now()
       from unnest($2::bigint[], $3::bigint[]) as given (id, merged_into)
       where alerts.id = given.id and status <> 'retracted' returning alerts.id, area_ha, started_on, last_seen_on
     ), events as (
       insert into alert_events (alert_id, status, observed_on, area_ha)
       select id, 'retracted', greatest(last_seen_on, (
         select last_day from weeks where layer_id = $1 and zone = 0 order by week desc limit 1
       )), area_ha from retracted order by id
     )
     select started_on from retracted`,
    [layerId, retractions.map((one) => one.alertId), retractions.map((one) => one.mergedInto ?? null)],
  );
  const starts = retracted.map((alert) => alert.startedOn);
  await requestRegrouping(sql, layerId, starts);
}
