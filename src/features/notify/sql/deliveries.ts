import type { Channel } from "../../../core/notify/content.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export const DELIVERY_STATES = ["pending", "delivered", "failed"] as const;
export type DeliveryState = (typeof DELIVERY_STATES)[number];

/** Every field narrows the list. */
export interface DeliveryFilter {
  subscriptionId?: number;
  messageId?: string;
  states?: DeliveryState[];
  limit?: number;
  offset?: number;
}

export interface LoggedDelivery {
  messageId: string;
  subscriptionId: number;
  channel: Channel;
  summary: string;
  alertIds: number[];
  state: DeliveryState;
  createdAt: Date;
  finishedAt: Date | null;
  /** Null unless it is pending and its subscription is enabled. */
  nextTryAt: Date | null;
  tries: { at: string; error: string | null }[];
}

/** The newest first. */
export function queryDeliveries(sql: Sql, filter: DeliveryFilter): Promise<LoggedDelivery[]> {
  return sql.rows<LoggedDelivery>(
    `select message_id, subscription_id, channel, summary, to_json(alert_ids) as alert_ids, state, d.created_at, finished_at,
       case when state = 'pending' and disabled_because is null then greatest(not_before, resting_until) end as next_try_at,
       to_json(array(
         select json_build_object('at', tried_at, 'error', error) from delivery_attempts where delivery_id = d.id order by id
       )) as tries
     from deliveries d join subscriptions s on s.id = subscription_id
     where ($1::bigint is null or s.id = $1) and ($2::text is null or message_id = $2) and state = any($3)
     order by d.id desc limit $4 offset $5`,
    [filter.subscriptionId, filter.messageId, filter.states ?? DELIVERY_STATES, filter.limit, filter.offset],
  );
}

export async function countDeliveries(
  sql: Sql,
  filter: Pick<DeliveryFilter, "subscriptionId" | "states">,
): Promise<number> {
  const [{ count }] = await sql.rows<{ count: number }>(
    "select count(*) from deliveries where ($1::bigint is null or subscription_id = $1) and state = any($2)",
    [filter.subscriptionId, filter.states ?? DELIVERY_STATES],
  );
  return count;
}

/** Gives up the messages that have waited for so many days, of subscribers that are disabled or keep failing. */
export async function expireDeliveries(sql: Sql, days: number): Promise<void> {
  await sql.rows(
    `with expired as (
       update deliveries d set state = 'failed', finished_at = now() from subscriptions s
       where s.id = subscription_id and (disabled_because is not null or failures > 0)
         and state = 'pending' and d.created_at < now() - make_interval(days => $1)
       returning d.id
     )
     insert into delivery_attempts (delivery_id, error) select id, $2 from expired`,
    [days, `Given up after waiting for ${days} days`],
  );
}

export async function pruneDeliveries(sql: Sql, keptDays: number): Promise<void> {
  await sql.rows("delete from deliveries where state <> 'pending' and created_at < now() - make_interval(days => $1)", [
    keptDays,
  ]);
}
