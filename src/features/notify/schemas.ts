import { z } from "zod";
import { ALERT_KINDS, DIRECTIONS } from "../../core/alerts/alert.ts";
import { CAUSES } from "../../core/change/cause.ts";
import { CHANNELS } from "../../core/notify/content.ts";
import { FOLLOWED_STATUSES } from "../../core/notify/filter.ts";
import { Id, Moment, PAGING, pageOf, someOf } from "../../platform/http/schemas.ts";
import { DELIVERY_STATES } from "./sql/deliveries.ts";

export type { SubscriptionRequest as SubscriptionInput } from "./operations/subscribe.ts";

export const Subscription = z
  .object({
    id: z.int(),
    region: z.string().nullable().describe("Null follows every region."),
    channel: z.enum(CHANNELS),
    target: z.string().describe("Of a URL only the origin, as the rest may be secret."),
    kinds: z.array(z.enum(ALERT_KINDS)),
    directions: z.array(z.enum(DIRECTIONS)),
    statuses: z.array(z.enum(FOLLOWED_STATUSES)),
    min_severity: z.number(),
    min_area_ha: z.number(),
    land_covers: z.array(z.string()).describe("Classes that the land had before, or unknown. Empty for any."),
    causes: z.array(z.enum(CAUSES)),
    notable: z
      .boolean()
      .describe("It leaves out patches of cropping or weather, and whatever is part of another alert."),
    max_age_days: z.int(),
    watch_status: z.boolean().describe("It is told when the watching of a region stops, and when it resumes."),
    public_only: z.boolean(),
    enabled: z.boolean(),
    disabled_because: z.string().nullable(),
    pending: z.int(),
    last_error: z.string().nullable(),
    created_at: Moment,
  })
  .meta({ id: "Subscription" });
export type Subscription = z.infer<typeof Subscription>;

export const SubscriptionPage = pageOf(Subscription);
export type SubscriptionPage = z.infer<typeof SubscriptionPage>;

export const NewSubscription = Subscription.extend({
  secret: z.string().nullable().describe("What a webhook is signed with. It is never given again."),
});
export type NewSubscription = z.infer<typeof NewSubscription>;

export const SubscriptionChange = z
  .strictObject({ enabled: z.boolean().optional(), watch_status: Subscription.shape.watch_status.optional() })
  .refine((change) => Object.keys(change).length > 0, "Give `enabled`, `watch_status` or both.");
export type SubscriptionChange = z.input<typeof SubscriptionChange>;

export const Delivery = z
  .object({
    id: z.string(),
    subscription: z.int(),
    channel: z.enum(CHANNELS),
    summary: z.string(),
    alerts: z.array(z.int()),
    state: z.enum(DELIVERY_STATES),
    attempts: z.int(),
    error: z.string().nullable(),
    created_at: Moment,
    finished_at: Moment.nullable(),
    next_try_at: Moment.nullable(),
    tries: z.array(z.object({ at: Moment, error: z.string().nullable() })),
  })
  .meta({ id: "Delivery" });
export type Delivery = z.infer<typeof Delivery>;

export const DeliveryPage = pageOf(Delivery);
export type DeliveryPage = z.infer<typeof DeliveryPage>;

export const DeliveriesQuery = z.strictObject({
  subscription: Id.optional(),
  state: someOf(DELIVERY_STATES).optional().describe("Any of pending, delivered and failed, with commas."),
  ...PAGING,
});
