import type { Alert } from "../../../src/features/alerts/schemas.ts";
import type { Tone } from "../parts/marks.tsx";
import { hectares } from "./format.ts";

export const OPEN_STATUSES = "provisional,confirmed";
export const NOT_DISMISSED = "unreviewed,acknowledged";

/** No gain scores above this, and few fields that changed their crop. A fresh clearing of several hectares does. */
export const HIGH_SEVERITY = 40;

export const STATUS_WORDS: Record<Alert["status"], { label: string; tone: Tone; meaning: string }> = {
  provisional: {
    label: "Provisional",
    tone: "caution",
    meaning: "Seen, but not yet often enough to rule out haze or shadow. The next clear images will settle it.",
  },
  confirmed: { label: "Confirmed", tone: "bad", meaning: "Seen in several clear images, and still there." },
  ended: { label: "Ended", tone: "unknown", meaning: "It was confirmed, and is no longer being followed." },
  retracted: { label: "Retracted", tone: "unknown", meaning: "Later imagery did not bear it out." },
};

export function statusMeaning(alert: Alert): string {
  if (alert.merged_into !== null) {
    return "It has become part of another alert.";
  }
  if (alert.status === "ended" && alert.outcome) {
    return alert.outcome === "recovered"
      ? "The vegetation is back to what is expected."
      : "The change has lasted so long that it is now taken as normal here.";
  }
  return STATUS_WORDS[alert.status].meaning;
}

export function alertTitle({ kind, direction, area_ha, zone, land_cover, outcome }: Alert): string {
  if (kind === "patch") {
    const verb = { loss: outcome === "recovered" ? "turned less green" : "lost", gain: "turned greener" }[direction];
    const change = land_cover ? `${land_cover} ${verb}` : `vegetation ${direction}`;
    return `${hectares(area_ha)} of ${change}${zone === null ? "" : ` in ${zone}`}`;
  }
  const subject = kind === "zone" ? (zone ?? "A zone") : "Whole region";
  return `${subject}: ${direction === "loss" ? "less green" : "greener"} than usual`;
}
