/** Listing, switching, testing and removing subscriptions, for the command and the API. It gives out no secret. */
import type { Logger } from "pino";
import type { Channel } from "../../../core/notify/content.ts";
import type { Filter } from "../../../core/notify/filter.ts";
import { counted } from "../../../core/wording.ts";
import { kafkaSettings } from "../../../platform/bus/kafka-settings.ts";
import { openBus } from "../../../platform/bus/open.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { send } from "../channels/send.ts";
import { readDeliverySettings } from "../channels/settings.ts";
import { shownTarget } from "../channels/target.ts";
import { summaryOf } from "../channels/wording.ts";
import { insertDeliveries, recordAttempt } from "../sql/outbox.ts";
import {
  deleteSubscription,
  pauseSubscription,
  querySubscriptions,
  resumeSubscription,
  type SubscriptionState,
  saveWatchStatus,
  subscriptionNumbered,
} from "../sql/subscriptions.ts";
import { type DeliveryRecord, listDeliveries } from "./deliveries.ts";

export type SubscriptionRecord = Filter & {
  id: number;
  region: string | null;
  channel: Channel;
  /** Of a URL, only the origin. */
  target: string;
  public_only: boolean;
  enabled: boolean;
  disabled_because: string | null;
  pending: number;
  last_error: string | null;
  created_at: string;
};

function recordOf(subscription: SubscriptionState): SubscriptionRecord {
  return {
    id: subscription.id,
    region: subscription.region,
    channel: subscription.channel,
    target: shownTarget(subscription.channel, subscription.target),
    ...subscription.filter,
    public_only: subscription.publicOnly,
    enabled: subscription.disabledBecause === null,
    disabled_because: subscription.disabledBecause,
    pending: subscription.pending,
    last_error: subscription.lastError,
    created_at: subscription.createdAt.toISOString(),
  };
}

export async function getSubscription(sql: Sql, id: number): Promise<SubscriptionRecord> {
  return recordOf(await subscriptionNumbered(sql, id));
}

export async function listSubscriptions(sql: Sql): Promise<SubscriptionRecord[]> {
  return (await querySubscriptions(sql)).map(recordOf);
}

/** Its waiting messages and its log go with it. */
export async function removeSubscription(sql: Sql, id: number): Promise<void> {
  await subscriptionNumbered(sql, id);
  await deleteSubscription(sql, id);
}

/** Enabling one, even if it is enabled already, makes its waiting messages due now. */
export async function enableSubscription(sql: Sql, id: number, enabled: boolean = true): Promise<SubscriptionRecord> {
  await subscriptionNumbered(sql, id);
  await (enabled ? resumeSubscription(sql, id) : pauseSubscription(sql, id, "Disabled on request"));
  return getSubscription(sql, id);
}

/** What is not given stays as it is. */
export async function changeSubscription(
  sql: Sql,
  id: number,
  { enabled, watch_status }: { enabled?: boolean; watch_status?: boolean },
): Promise<SubscriptionRecord> {
  if (watch_status !== undefined) {
    await saveWatchStatus(sql, id, watch_status);
  }
  return enabled === undefined ? getSubscription(sql, id) : enableSubscription(sql, id, enabled);
}

/** Tries once, now, from this process, and logs it. The record's `state` and `error` say how it went. */
export async function sendTestMessage(
  { database, log }: { database: Database; log: Logger },
  id: number,
  env: NodeJS.ProcessEnv = process.env,
): Promise<DeliveryRecord> {
  const to = await subscriptionNumbered(database, id);
  const settings = readDeliverySettings(env);
  const brokers = to.channel === "kafka" ? kafkaSettings(env) : undefined;
  const kafka = brokers && (await openBus(brokers, log));
  try {
    const content = { kind: "test" } as const;
    const [delivery] = await insertDeliveries(database, [
      { subscriptionId: id, alertIds: [], summary: summaryOf(content), content, state: "failed" },
    ]);
    await recordAttempt(database, delivery.id, await send(to, { ...delivery, content }, { ...settings, kafka }));
    return (await listDeliveries(database, { subscriptionId: id, messageId: delivery.messageId }))[0];
  } finally {
    await kafka?.close();
  }
}

/** A sentence for each enabled subscription whose messages are waiting after a failure. */
export async function deliveryFaults(sql: Sql): Promise<string[]> {
  const waiting = (await listSubscriptions(sql)).filter((one) => one.enabled && one.pending > 0);
  return waiting.map(({ id, target, pending, last_error }) => {
    const messages = counted(pending, "message");
    return `Subscription ${id} (${target}) has ${messages} left for a later run${last_error ? `: ${last_error}` : ""}.`;
  });
}
