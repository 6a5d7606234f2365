/** The outbox: what is due, who is sending it, and how each try went. */
import type { Content, OutgoingMessage } from "../../../core/notify/content.ts";
import type { BackOff, Failure } from "../../../core/notify/retry.ts";
import { type Database, insertRows, type Sql } from "../../../platform/postgres/sql.ts";
import { SUBSCRIPTION_COLUMNS, type Subscription } from "./subscriptions.ts";

export interface NewDelivery {
  subscriptionId: number;
  alertIds: number[];
  /** For a message about the watching of a region. */
  regionId?: number;
  summary: string;
  content: Content;
  /** `pending` unless it is to be kept from the sender. */
  state?: "failed";
}

export interface Delivery extends OutgoingMessage {
  id: number;
  attempts: number;
}

const COLUMNS = "d.id, d.message_id, d.created_at, d.content, d.attempts";

/** Whether delivery `d` of subscription `s` may be sent now. */
const DUE = `d.subscription_id = s.id and s.disabled_because is null and s.resting_until <= now()
  and d.state = 'pending' and d.not_before <= now() and not exists (
    select from deliveries earlier
    where earlier.subscription_id = d.subscription_id and earlier.state = 'pending' and earlier.id < d.id
      and (earlier.alert_ids && d.alert_ids or earlier.region_id = d.region_id)
    offset 0
  )`;

export function insertDeliveries(sql: Sql, deliveries: NewDelivery[]): Promise<Omit<Delivery, "content">[]> {
  return insertRows(sql, "deliveries", deliveries, "returning id, message_id, created_at, attempts");
}

export async function hasDueDelivery(sql: Sql): Promise<boolean> {
  const due = await sql.rows(
    `select from subscriptions s where exists (select from deliveries d where ${DUE}) limit 1`,
  );
  return due.length > 0;
}

export interface LeaseRequest {
  lease: string;
  seconds: number;
  /** Those that the caller is already sending to. */
  held: number[];
  room: number;
}

export function leaseDueSubscriptions(sql: Sql, request: LeaseRequest): Promise<Subscription[]> {
  return sql.rows<Subscription>(
    `update subscriptions s set lease = $1, leased_until = now() + make_interval(secs => $2)
     where id = any(array(
       select id from subscriptions s
       where leased_until <= now() and id <> all($3) and exists (select from deliveries d where ${DUE})
       order by failures, leased_until limit $4 for no key update skip locked
     )) returning ${SUBSCRIPTION_COLUMNS}`,
    [request.lease, request.seconds, request.held, request.room],
  );
}

export async function renewLeases(sql: Sql, ids: number[], lease: string, seconds: number): Promise<void> {
  await sql.rows(
    "update subscriptions set leased_until = now() + make_interval(secs => $3) where id = any($1) and lease = $2",
    [ids, lease, seconds],
  );
}

export async function releaseLease(sql: Sql, id: number, lease: string): Promise<void> {
  await sql.rows("update subscriptions set lease = null, leased_until = now() where id = $1 and lease = $2", [
    id,
    lease,
  ]);
}

/** The least tried comes first, so that messages which an endpoint keeps refusing do not shut out the rest. */
export async function nextDelivery(
  sql: Sql,
  subscriptionId: number,
  lease: string,
): Promise<(Delivery & { failures: number }) | undefined> {
  const [next] = await sql.rows<Delivery & { failures: number }>(
    `select next.*, s.failures from subscriptions s, lateral (
       select ${COLUMNS} from deliveries d where ${DUE} order by d.attempts, d.id limit 1
     ) next where s.id = $1 and s.lease = $2`,
    [subscriptionId, lease],
  );
  return next;
}

/** A failure with no `backOff` is not tried again. A late word from a stalled process cannot undo a delivery. */
export function recordAttempt(database: Database, id: number, failure?: Failure, backOff?: BackOff): Promise<void> {
  const retried = backOff?.retrySeconds === undefined ? "failed" : "pending";
  return database.transaction(async (sql) => {
    // The subscription is locked first, as it is when it is removed.
    await sql.rows(
      `update subscriptions set failures = case when $2 then failures + 1 else 0 end,
         resting_until = greatest(resting_until, now() + make_interval(secs => $3)),
         disabled_because = coalesce(disabled_because, $4)
       where id = (select subscription_id from deliveries where id = $1)`,
      [id, failure !== undefined, backOff?.restSeconds ?? 0, failure?.gone ? failure.error : null],
    );
    await sql.rows(
      `with tried as (
         update deliveries set state = $2, attempts = attempts + 1, not_before = now() + make_interval(secs => $3),
           finished_at = case when $2 <> 'pending' then now() end
         where id = $1 and finished_at is null returning id
       )
       insert into delivery_attempts (delivery_id, error) select id, $4 from tried`,
      [id, failure ? retried : "delivered", backOff?.retrySeconds ?? 0, failure?.error],
    );
  });
}
