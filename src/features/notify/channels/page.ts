/** A message for people, in the parts that email and Slack both lay out. */
import type { AlertRecord } from "../../../core/alerts/alert-record.ts";
import type { Content, DigestContent, Notice } from "../../../core/notify/content.ts";
import { firstFew } from "../../../core/wording.ts";
import { watchNotesOf } from "./watch-wording.ts";
import { detailOf, headlineOf, referenceOf, summaryOf, totalsOf } from "./wording.ts";

export interface Entry {
  headline: string;
  detail: string;
  reference?: string;
  url?: string;
  tone: "loss" | "gain" | "quiet";
}

export interface Page {
  title: string;
  warning?: string;
  entries: Entry[];
  notes: string[];
  /** The region's page in the dashboard. */
  url?: string;
}

/** As many as are read at a glance. Twice this, at two blocks each, is within the 50 blocks of a Slack message. */
const LISTED = 10;

/** These fit in the 3,000 characters of one Slack block. */
const LISTED_IDS = 200;

export function regionUrl(publicUrl: string | undefined, region: string): string | undefined {
  return publicUrl && `${publicUrl}/regions/${encodeURIComponent(region)}`;
}

export function alertUrl(publicUrl: string | undefined, alert: AlertRecord): string | undefined {
  return publicUrl && `${regionUrl(publicUrl, alert.region)}/alerts/${alert.id}`;
}

/** An alert that was confirmed and ended in one poll is listed once, as confirmed: its dates tell the rest. */
export function digestMessageOf(notices: Notice[], simulated: boolean): DigestContent {
  const firsts = new Map(notices.toReversed().map((notice) => [notice.alert.id, notice]));
  const ranked = [...firsts.values()].sort(
    ({ alert: one }, { alert: other }) =>
      other.severity - one.severity || other.area_ha - one.area_ha || one.id - other.id,
  );
  const alerts = ranked.filter((notice) => notice.status !== "retracted");
  const retractions = ranked.filter((notice) => notice.status === "retracted");
  return {
    kind: "digest",
    region: ranked[0].alert.region,
    totals: totalsOf([...alerts, ...retractions]),
    alerts: alerts.slice(0, LISTED),
    moreAlerts: Math.max(0, alerts.length - LISTED),
    retractions: retractions.slice(0, LISTED),
    moreRetractions: retractions.slice(LISTED).map((notice) => notice.alert.id),
    simulated,
  };
}

function entryOf(notice: Notice, publicUrl: string | undefined): Entry {
  const { status, alert, mergedInto } = notice;
  return {
    headline: headlineOf(notice),
    detail: detailOf(notice),
    reference: status === "retracted" ? undefined : referenceOf(alert),
    url: alertUrl(publicUrl, mergedInto ?? alert),
    tone: status === "retracted" || status === "ended" ? "quiet" : alert.direction,
  };
}

function notesOf({ moreAlerts, moreRetractions }: DigestContent): string[] {
  const ids = firstFew(moreRetractions, LISTED_IDS);
  return [
    ...(moreAlerts > 0 ? [`And ${moreAlerts.toLocaleString("en")} more, of the same severity or lower.`] : []),
    ...(ids ? [`Also retracted or merged: ${moreRetractions.length === 1 ? "alert" : "alerts"} ${ids}.`] : []),
  ];
}

export function pageOf(content: Content, publicUrl: string | undefined): Page {
  const title = summaryOf(content);
  if (content.kind === "test") {
    return { title, entries: [], notes: ["This subscription works. Alerts will arrive here."], url: publicUrl };
  }
  const warning = content.simulated ? "This imagery is simulated. Nothing here happened on the ground." : undefined;
  if (content.kind === "watch") {
    return { title, warning, entries: [], notes: watchNotesOf(content), url: regionUrl(publicUrl, content.region) };
  }
  const digest = content.kind === "digest" ? content : digestMessageOf([content.notice], content.simulated);
  return {
    title,
    warning,
    entries: [...digest.alerts, ...digest.retractions].map((notice) => entryOf(notice, publicUrl)),
    notes: notesOf(digest),
    url: regionUrl(publicUrl, digest.region),
  };
}
