/** Alerts in a forester's words. All of it is plain text on one line, for each channel to escape. */

import type { AlertRecord } from "../../../core/alerts/alert-record.ts";
import { headline } from "../../../core/alerts/headline.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Content, Notice } from "../../../core/notify/content.ts";
import { counted, dateOf, hectares, printable } from "../../../core/wording.ts";
import { watchTitleOf } from "./watch-wording.ts";

/** Names come from users' files, and a subject line or a chat message has only so much room. */
const NAME_CHARACTERS = 80;

export function shortened(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most).join("")}…` : text;
}

function shortName(name: string): string {
  return shortened(printable(name), NAME_CHARACTERS);
}

/** A message that release 0.1.0 left in the outbox has no cause, and its headline then claims none. */
function changeOf(alert: AlertRecord): string {
  const { zone, land_cover, region } = alert;
  const names = { zone: zone && shortName(zone), land_cover: land_cover && shortName(land_cover) };
  return headline({ ...alert, ...names }, shortName(region));
}

export function headlineOf({ status, alert, mergedInto }: Notice): string {
  const prefixes = { provisional: "Not yet confirmed: ", confirmed: "", ended: "Ended: ", retracted: "Retracted: " };
  return (mergedInto ? "Merged: " : prefixes[status]) + changeOf(alert);
}

/** Such as `first seen 3 Jun 2026, confirmed 19 Jun 2026`. */
function datesOf({ started_on, confirmed_on, ended_on, outcome }: AlertRecord): string {
  const ending = { recovered: "recovered by", "new-normal": "taken as the new normal on" }[outcome ?? ""] ?? "ended";
  return [
    `first seen ${dateOf(started_on)}`,
    ...(confirmed_on ? [`confirmed ${dateOf(confirmed_on)}`] : []),
    ...(ended_on ? [`${ending} ${dateOf(ended_on)}`] : []),
  ].join(", ");
}

export function detailOf({ status, alert, mergedInto }: Notice): string {
  if (mergedInto) {
    return `Alert ${alert.id} is now part of alert ${mergedInto.id}: ${changeOf(mergedInto)}, ${datesOf(mergedInto)}.`;
  }
  if (status === "retracted") {
    return `Alert ${alert.id}, first seen ${dateOf(alert.started_on)}, no longer stands after more imagery or a change of settings.`;
  }
  const ndvi = `NDVI ${alert.ndvi_after.toFixed(2)} where ${alert.ndvi_before.toFixed(2)} was expected`;
  const parts = alert.parts > 0 ? ` It includes ${counted(alert.parts, "other alert")}.` : "";
  const leader = alert.part_of ? ` It is part of alert ${alert.part_of}.` : "";
  return `F${datesOf(alert).slice(1)}. ${ndvi}.${parts}${leader}`;
}

/** Such as `Alert 12 · severity 64 of 100 · 47.26600 N, 3.53000 E`. */
export function referenceOf({ id, severity, latitude, longitude }: AlertRecord): string {
  const degrees = (value: number, sides: string): string => `${Math.abs(value).toFixed(5)} ${sides[value < 0 ? 1 : 0]}`;
  const place =
    latitude === null || longitude === null ? [] : `${degrees(latitude, "NS")}, ${degrees(longitude, "EW")}`;
  return [`Alert ${id}`, `severity ${severity} of 100`].concat(place).join(" · ");
}

function nounsOf({ status, alert, mergedInto }: Notice): [one: string, many: string] {
  if (status === "retracted") {
    const fate = mergedInto ? "merged" : "retracted";
    return [`alert ${fate}`, `alerts ${fate}`];
  }
  if (alert.kind !== "patch") {
    const spell = `${status} ${alert.direction === "loss" ? "low" : "high"} spell`;
    return [spell, `${spell}s`];
  }
  return [`${status} ${alert.direction}`, `${status} ${alert.direction === "loss" ? "losses" : "gains"}`];
}

/** Only patches' areas are added up, since a zone's spell lies within its region's. */
export function totalsOf(notices: Notice[]): string {
  const groups = [...groupBy(notices, (notice) => nounsOf(notice)[0]).values()];
  const totals = groups.map((group) => {
    const [{ status, alert }] = group;
    const area = group.reduce((sum, notice) => sum + notice.alert.area_ha, 0);
    const size = status !== "retracted" && alert.kind === "patch" ? ` (${hectares(area)})` : "";
    return `${group.length.toLocaleString("en")} ${nounsOf(group[0])[group.length === 1 ? 0 : 1]}${size}`;
  });
  return totals.join(", ");
}

function titleOf(content: Exclude<Content, { kind: "test" }>): string {
  if (content.kind === "watch") {
    return watchTitleOf(content, shortName(content.region));
  }
  const notices = content.kind === "alert" ? [content.notice] : [...content.alerts, ...content.retractions];
  const [first] = notices;
  if (content.kind === "digest" && notices.length > 1) {
    return `${shortName(content.region)}: ${content.totals}`;
  }
  return headlineOf(first) + (first.alert.zone === null ? "" : ` (${shortName(first.alert.region)})`);
}

/** One line: an email's subject, and the entry in the delivery log. */
export function summaryOf(content: Content): string {
  if (content.kind === "test") {
    return "Test message from Leafwatch";
  }
  return (content.simulated ? "[Simulated] " : "") + titleOf(content);
}
