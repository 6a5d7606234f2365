import { NotFoundError } from "../../../core/errors.ts";
import type { Channel } from "../../../core/notify/content.ts";
import type { Filter } from "../../../core/notify/filter.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";

export interface NewSubscription {
  /** Null for every region. */
  regionId: number | null;
  channel: Channel;
  target: string;
  secret: string | null;
  publicOnly: boolean;
  filter: Filter;
}

/** It holds secrets. What users are shown is a `SubscriptionRecord`. */
export interface Subscription extends NewSubscription {
  id: number;
  disabledBecause: string | null;
  createdAt: Date;
}

export interface SubscriptionState extends Subscription {
  region: string | null;
  pending: number;
  /** The cause of the latest try, if that failed. */
  lastError: string | null;
}

export const SUBSCRIPTION_COLUMNS =
  "s.id, s.region_id, s.channel, s.target, s.secret, s.public_only, s.filter, s.disabled_because, s.created_at";

export async function insertSubscription(sql: Sql, subscription: NewSubscription): Promise<number> {
  const [{ id }] = await insertRows<{ id: number }>(sql, "subscriptions", [subscription], "returning id");
  return id;
}

/** The id of a subscription that sends the very same alerts to the same place. */
export async function findDuplicate(sql: Sql, one: NewSubscription): Promise<number | undefined> {
  const [duplicate] = await sql.rows<{ id: number }>(
    `select id from subscriptions where region_id is not distinct from $1 and (channel, target) = ($2, $3)
       and filter - 'watch_status' = $4::jsonb - 'watch_status'`,
    [one.regionId, one.channel, one.target, JSON.stringify(one.filter)],
  );
  return duplicate?.id;
}

export async function saveWatchStatus(sql: Sql, id: number, wanted: boolean): Promise<void> {
  await sql.rows("update subscriptions set filter = filter || $2 where id = $1", [id, { watch_status: wanted }]);
}

/** All of them, or the one with this id. */
export function querySubscriptions(sql: Sql, id?: number): Promise<SubscriptionState[]> {
  return sql.rows<SubscriptionState>(
    `select ${SUBSCRIPTION_COLUMNS}, r.name as region,
       (select count(*) from deliveries where subscription_id = s.id and state = 'pending') as pending,
       (select error from delivery_attempts a join deliveries d on d.id = a.delivery_id
        where d.subscription_id = s.id order by a.id desc limit 1) as last_error
     from subscriptions s left join regions r on r.id = s.region_id
     where $1::bigint is null or s.id = $1 order by s.id`,
    [id],
  );
}

export async function subscriptionNumbered(sql: Sql, id: number): Promise<SubscriptionState> {
  const [subscription] = await querySubscriptions(sql, id);
  if (!subscription) {
    throw new NotFoundError(`There is no subscription ${id}. \`leafwatch subscriptions\` lists them.`);
  }
  return subscription;
}

/** Those that follow the region. None can be removed until the transaction ends. */
export function lockSubscriptionsOf(sql: Sql, regionId: number): Promise<Subscription[]> {
  return sql.rows<Subscription>(
    `select ${SUBSCRIPTION_COLUMNS} from subscriptions s
     where region_id is null or region_id = $1 order by id for key share`,
    [regionId],
  );
}

export async function deleteSubscription(sql: Sql, id: number): Promise<void> {
  await sql.rows("delete from subscriptions where id = $1", [id]);
}

export async function pauseSubscription(sql: Sql, id: number, cause: string): Promise<void> {
  await sql.rows("update subscriptions set disabled_because = $2 where id = $1", [id, cause]);
}

/** Also makes its waiting messages due now. */
export async function resumeSubscription(sql: Sql, id: number): Promise<void> {
  await sql.rows(
    "update subscriptions set disabled_because = null, failures = 0, resting_until = now() where id = $1",
    [id],
  );
  await sql.rows("update deliveries set not_before = now() where subscription_id = $1 and state = 'pending'", [id]);
}
