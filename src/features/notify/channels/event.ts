/** A message for programs: the body of a webhook, and the same as a CloudEvent. */

import type { Shape } from "../../../core/geo/geometry.ts";
import { boxOfShape } from "../../../core/geo/shape.ts";
import { simplifyShape } from "../../../core/geo/simplify.ts";
import type { Content, Notice, OutgoingMessage, Outline } from "../../../core/notify/content.ts";
import type { Message } from "../../../platform/bus/bus.ts";
import { alertUrl, regionUrl } from "./page.ts";
import { summaryOf } from "./wording.ts";

/** Standard Webhooks asks for bodies under 20 kB. The rest is left for the summary and the link. */
const NOTICE_AND_OUTLINE_BYTES = 17_000;

/** Tolerances to try, as shares of the outline's height. Past the last it would no longer look like itself. */
const TOLERANCES = [1 / 1000, 1 / 250, 1 / 60];

export function fitOutline(shape: Shape, notice: Notice): Outline {
  const room = NOTICE_AND_OUTLINE_BYTES - Buffer.byteLength(JSON.stringify(notice));
  const fits = (candidate: Shape): boolean => JSON.stringify(candidate).length <= room;
  if (fits(shape)) {
    return { shape, detail: "full" };
  }
  const [, south, , north] = boxOfShape(shape);
  for (const share of TOLERANCES) {
    const simpler = simplifyShape(shape, share * (north - south));
    if (fits(simpler)) {
      return { shape: simpler, detail: "simplified" };
    }
  }
  return { shape: null, detail: "omitted" };
}

export interface Event {
  type: string;
  timestamp: string;
  data: object;
}

export function eventOf({ content, createdAt }: OutgoingMessage, publicUrl: string | undefined): Event {
  const timestamp = createdAt.toISOString();
  const summary = summaryOf(content);
  if (content.kind === "watch") {
    const { region, reason, since, cause, simulated } = content;
    const data = { summary, simulated, url: regionUrl(publicUrl, region) ?? null, region, reason, since, cause };
    return { type: content.stopped ? "watch.stopped" : "watch.resumed", timestamp, data };
  }
  if (content.kind !== "alert") {
    return { type: content.kind, timestamp, data: { summary } };
  }
  const { notice, outline, simulated } = content;
  const data = {
    summary,
    simulated,
    url: alertUrl(publicUrl, notice.alert) ?? null,
    alert: notice.alert,
    merged_into: notice.mergedInto ?? null,
    geometry: outline.shape && { type: "MultiPolygon", coordinates: outline.shape },
    geometry_detail: outline.detail,
  };
  return { type: `alert.${notice.status}`, timestamp, data };
}

function subjectOf(content: Content): string {
  if (content.kind === "watch") {
    return content.region;
  }
  return content.kind === "alert" ? String(content.notice.alert.id) : content.kind;
}

/** CloudEvents 1.0 in Kafka's binary mode. The key keeps an alert's events in one partition, and so in order. */
export function cloudEventOf(message: OutgoingMessage, publicUrl: string | undefined): Message {
  const { type, timestamp, data } = eventOf(message, publicUrl);
  const subject = subjectOf(message.content);
  const headers = {
    "content-type": "application/json",
    ce_specversion: "1.0",
    ce_id: message.messageId,
    // Not the public URL: a repeat is known by its source and id, so neither may change with a setting.
    ce_source: "/leafwatch",
    ce_type: `leafwatch.${type}`,
    ce_subject: subject,
    ce_time: timestamp,
  };
  return { key: subject, value: JSON.stringify(data), headers };
}
