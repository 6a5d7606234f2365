/** Subscriptions, for the command and the API. Only `createSubscription` gives out a secret. */
import type { Logger } from "pino";
import { z } from "zod";
import { InputError, UsageError } from "../../../core/errors.ts";
import { CHANNELS, type Channel } from "../../../core/notify/content.ts";
import { type Filter, filterSchema } from "../../../core/notify/filter.ts";
import { counted } from "../../../core/wording.ts";
import { requirePublicHost } from "../../../io/net/address-guard.ts";
import { kafkaSettings } from "../../../platform/bus/kafka-settings.ts";
import { openBus } from "../../../platform/bus/open.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { coversNamed } from "../../alerts/operations/class-filter.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { send } from "../channels/send.ts";
import { readDeliverySettings } from "../channels/settings.ts";
import { isPosted, shownTarget, targetFault } from "../channels/target.ts";
import { isSecret, newSecret } from "../channels/webhook.ts";
import { summaryOf } from "../channels/wording.ts";
import { insertDeliveries, recordAttempt } from "../sql/outbox.ts";
import {
  deleteSubscription,
  findDuplicate,
  insertSubscription,
  pauseSubscription,
  querySubscriptions,
  resumeSubscription,
  type SubscriptionState,
  subscriptionNumbered,
} from "../sql/subscriptions.ts";
import { type DeliveryRecord, listDeliveries } from "./deliveries.ts";

export const subscriptionSchema = filterSchema
  .extend({
    region: z.string().nullable().default(null).describe("A region's name, or null for every region."),
    channel: z.enum(CHANNELS),
    target: z.string().trim().max(2000).describe("A URL, an email address, or for Kafka a name such as alerts."),
    secret: z
      .string()
      .refine(isSecret, "A secret is whsec_ and then 24 to 64 bytes in base64. Leave it out to have one made.")
      .optional(),
  })
  .superRefine(({ channel, target, secret }, context) => {
    const message = targetFault(channel, target);
    if (message) {
      context.addIssue({ code: "custom", path: ["target"], message });
    }
    if (secret !== undefined && channel !== "webhook") {
      context.addIssue({
        code: "custom",
        path: ["secret"],
        message: "Only a webhook is signed: leave out the secret.",
      });
    }
  });

export type SubscriptionRequest = z.input<typeof subscriptionSchema>;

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

/** Unless `allowPrivate` is set, as it is for the operator's own command, a URL may only lead to a public address. */
export async function createSubscription(
  sql: Sql,
  request: SubscriptionRequest,
  { allowPrivate = false }: { allowPrivate?: boolean } = {},
): Promise<SubscriptionRecord & { secret: string | null }> {
  const parsed = subscriptionSchema.safeParse(request);
  if (!parsed.success) {
    const [{ code, path, message }] = parsed.error.issues;
    throw new UsageError(code === "custom" || path.length === 0 ? message : `${path.join(".")}: ${message}`);
  }
  const { region, channel, target, secret: given, ...filter } = parsed.data;
  if (!allowPrivate && isPosted(channel)) {
    requirePublicHost(new URL(target));
  }
  const followed = region === null ? undefined : await regionNamed(sql, region);
  const regionId = followed?.id ?? null;
  filter.land_covers = await coversNamed(sql, followed, filter.land_covers);
  const secret = channel === "webhook" ? (given ?? newSecret()) : null;
  const subscription = { regionId, channel, target, secret, publicOnly: !allowPrivate, filter };
  const duplicate = await findDuplicate(sql, subscription);
  if (duplicate !== undefined) {
    throw new InputError(`Subscription ${duplicate} already sends just this. To replace it, remove it first.`);
  }
  return { ...(await getSubscription(sql, await insertSubscription(sql, subscription))), secret };
}

async function getSubscription(sql: Sql, id: number): Promise<SubscriptionRecord> {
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
