/** Checking a request for a subscription, and storing it. Only this gives out a secret. */
import { z } from "zod";
import { ALERT_KINDS, DIRECTIONS } from "../../../core/alerts/alert.ts";
import { ROUTINE_CAUSES } from "../../../core/alerts/notable.ts";
import { CAUSES, type Cause } from "../../../core/change/cause.ts";
import { InputError, UsageError } from "../../../core/errors.ts";
import { CHANNELS, type Channel, isForPeople } from "../../../core/notify/content.ts";
import {
  DEFAULT_MAX_AGE_DAYS,
  type Filter,
  FOLLOWED_STATUSES,
  LONGEST_MAX_AGE_DAYS,
} from "../../../core/notify/filter.ts";
import { requirePublicHost } from "../../../io/net/address-guard.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { coversNamed } from "../../alerts/operations/class-filter.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { isPosted } from "../channels/target.ts";
import { isSecret, newSecret } from "../channels/webhook.ts";
import { findDuplicate, insertSubscription } from "../sql/subscriptions.ts";
import { getSubscription, type SubscriptionRecord } from "./subscriptions.ts";

/** In the order of `words`, each once. */
function setOf<Word extends string>(words: readonly Word[]): z.ZodType<Word[], Word[]> {
  return z
    .array(z.enum(words))
    .min(1)
    .overwrite((chosen) => words.filter((word) => chosen.includes(word)));
}

export const filterSchema = z.strictObject({
  // A drought raises an alert in every zone as well as the region's own.
  kinds: setOf(ALERT_KINDS).default(["patch", "region"]),
  directions: setOf(DIRECTIONS).default(["loss"]),
  statuses: setOf(FOLLOWED_STATUSES).default(["confirmed"]),
  min_severity: z.number().min(0).max(100).default(0),
  min_area_ha: z.number().min(0).default(0),
  land_covers: z.array(z.string()).default([]),
  causes: setOf(CAUSES).optional().describe("Default: all."),
  notable: z
    .boolean()
    .optional()
    .describe(
      "True leaves out patches of cropping or weather, and whatever is part of another alert. " +
        "Default: true, unless `causes` is given and has cropping or weather.",
    ),
  max_age_days: z.int().min(1).max(LONGEST_MAX_AGE_DAYS).default(DEFAULT_MAX_AGE_DAYS),
  watch_status: z
    .boolean()
    .optional()
    .describe("Whether to tell when watching stops and resumes. Default: true for email and Slack."),
});

/** Whoever names a routine cause wants its patches, which are never notable. */
function causeFilter(causes: Cause[] | undefined, notable: boolean | undefined): Pick<Filter, "causes" | "notable"> {
  const wantsRoutine = causes?.some((cause) => ROUTINE_CAUSES.includes(cause));
  if (notable && causes?.join() === "cropping") {
    throw new UsageError("Cropping is never notable, so nothing would be sent. Add another cause, or take all alerts.");
  }
  return { causes: causes ?? [...CAUSES], notable: notable ?? !wantsRoutine };
}

/** Why the target will not do, if it will not. It never repeats a URL, which may hold a token. */
function targetFault(channel: Channel, target: string): string | undefined {
  if (isPosted(channel)) {
    const valid = /^https?:\/\/[^\s\p{C}]+$/iu.test(target) && URL.canParse(target);
    return valid ? undefined : "Give the webhook's whole URL, from https:// or http://, with no spaces.";
  }
  if (channel === "email") {
    const valid = z.regexes.html5Email.test(target);
    return valid ? undefined : "Give one email address, such as ana@example.org. Each has a subscription of its own.";
  }
  return /^[\w.-]{1,100}$/.test(target) ? undefined : "Name the topic with up to 100 letters, digits, dots and dashes.";
}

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
  const { region, channel, target, secret: given, causes, notable, watch_status, ...limits } = parsed.data;
  // A program that was written for alerts alone gets nothing else unless it asks.
  const filter: Filter = {
    ...limits,
    ...causeFilter(causes, notable),
    watch_status: watch_status ?? isForPeople(channel),
  };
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
