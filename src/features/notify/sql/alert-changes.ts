/** Which alerts have changed since they were evaluated against the subscriptions, and who knows of them. */

import type { Notice } from "../../../core/notify/content.ts";
import type { FollowedStatus, Traits } from "../../../core/notify/filter.ts";
import type { Day } from "../../../core/week.ts";
import { STUCK_ATTEMPTS } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type AlertRow, queryAlerts } from "../../alerts/sql/alerts.ts";

export interface Change {
  alert: AlertRow;
  /** Null for a new alert. */
  before: Traits | null;
  /** By subscription id. */
  notified: Record<number, FollowedStatus[] | undefined>;
}

const NOT_EVALUATED = "layer_id = $1 and weighed_at is distinct from updated_at";

export async function isBeingRevised(sql: Sql, layerId: number): Promise<boolean> {
  const jobs = await sql.rows("select from jobs where stage = 'alerts' and layer_id = $1 and attempts < $2", [
    layerId,
    STUCK_ATTEMPTS,
  ]);
  return jobs.length > 0;
}

/** The most severe first. An alert with no date since `oldest` is left out, unless it is retracted. */
export async function loadChanges(sql: Sql, layerId: number, oldest: Day): Promise<Change[]> {
  const rows = await sql.rows<Omit<Change, "alert"> & { id: number }>(
    `select id, weighed_as as before,
       coalesce((select json_object_agg(subscription_id, statuses) from told where alert_id = alerts.id), '{}') as notified
     from alerts
     where ${NOT_EVALUATED} and (status = 'retracted' or greatest(last_seen_on, confirmed_on, ended_on) >= $2)`,
    [layerId, oldest],
  );
  const byId = new Map(rows.map((row) => [row.id, row]));
  const alerts = await queryAlerts(sql, { ids: [...byId.keys()] });
  return alerts.flatMap((alert) => {
    const row = byId.get(alert.id);
    return row ? { alert, before: row.before, notified: row.notified } : [];
  });
}

export async function markEvaluated(sql: Sql, layerId: number): Promise<void> {
  await sql.rows(
    `update alerts set weighed_at = updated_at,
       weighed_as = jsonb_build_object('status', status, 'severity', severity, 'areaHa', area_ha, 'landCover', land_cover,
         'cause', cause, 'partOf', part_of)
     where ${NOT_EVALUATED}`,
    [layerId],
  );
}

/** Whoever hears that an alert merged into another now knows of that one, and is owed its retraction. */
export async function saveNotified(sql: Sql, subscriptionId: number, notices: Notice[]): Promise<void> {
  const heard = notices.flatMap(({ status, alert, mergedInto }): { id: number; status: string | null }[] => {
    if (status !== "retracted") {
      return [{ id: alert.id, status }];
    }
    return mergedInto ? [{ id: mergedInto.id, status: null }] : [];
  });
  await sql.rows(
    `insert into told (alert_id, subscription_id, statuses)
     select id, $1, array_remove(array_agg(status), null)
     from unnest($2::bigint[], $3::text[]) as heard (id, status) group by id
     on conflict (alert_id, subscription_id) do update set statuses = told.statuses || excluded.statuses`,
    [subscriptionId, heard.map(({ id }) => id), heard.map(({ status }) => status)],
  );
  await sql.rows("delete from told where subscription_id = $1 and alert_id = any($2)", [
    subscriptionId,
    notices.filter(({ status }) => status === "retracted").map(({ alert }) => alert.id),
  ]);
}

/** Call it after `markEvaluated`. The alerts' next change is then news to all whose filters they match. */
export async function markWithheld(sql: Sql, alertIds: number[]): Promise<void> {
  await sql.rows(`update alerts set weighed_as = weighed_as || '{"withheld": true}' where id = any($1)`, [alertIds]);
}

/** For a retraction that is not announced. What was heard of the alert counts as heard of the one that it merged into. */
export async function passOnNotified(
  sql: Sql,
  subscriptionId: number,
  alertId: number,
  heirId?: number,
): Promise<void> {
  await sql.rows(
    `with heard as (delete from told where subscription_id = $1 and alert_id = $2 returning statuses)
     insert into told (alert_id, subscription_id, statuses) select $3, $1, statuses from heard where $3::bigint is not null
     on conflict (alert_id, subscription_id) do update set statuses = told.statuses || excluded.statuses`,
    [subscriptionId, alertId, heirId],
  );
}
