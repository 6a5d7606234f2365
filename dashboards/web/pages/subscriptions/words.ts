import { CAUSES } from "../../../../src/core/change/cause.ts";
import type { Subscription } from "../../../../src/features/notify/schemas.ts";
import { hectares } from "../../words/format.ts";

export const CHANNEL_WORDS: Record<Subscription["channel"], { label: string; target: string; type: string }> = {
  email: { label: "Email", target: "Email address", type: "email" },
  slack: { label: "Slack", target: "Slack's webhook URL", type: "url" },
  webhook: { label: "Webhook", target: "Webhook URL", type: "url" },
  kafka: { label: "Kafka", target: "Topic", type: "text" },
};

const KIND_WORDS = { patch: "a patch", zone: "a whole zone", region: "the whole region" };

const either = new Intl.ListFormat("en", { type: "disjunction" });
const both = new Intl.ListFormat("en");

/** Such as "notable loss in a patch, when confirmed, from severity 40". */
export function describeFilter({
  directions,
  kinds,
  statuses,
  min_severity,
  min_area_ha,
  land_covers,
  causes,
  notable,
  watch_status,
}: Subscription): string {
  return [
    `${notable ? "notable " : ""}${either.format(directions)} in ${either.format(kinds.map((kind) => KIND_WORDS[kind]))}`,
    `when ${both.format(statuses)}`,
    causes.length < CAUSES.length && `with the cause ${either.format(causes)}`,
    land_covers.length > 0 && `on ${either.format(land_covers)} land`,
    min_severity > 0 && `from severity ${min_severity}`,
    min_area_ha > 0 && `from ${hectares(min_area_ha)}`,
    watch_status && "and when watching stops",
  ]
    .filter(Boolean)
    .join(", ");
}
