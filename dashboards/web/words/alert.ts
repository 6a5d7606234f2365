import { headline } from "../../../src/core/alerts/headline.ts";
import type { Cause } from "../../../src/core/change/cause.ts";
import type { Alert } from "../../../src/features/alerts/schemas.ts";
import type { Tone } from "../parts/marks.tsx";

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

export const CAUSE_WORDS: Record<Cause, { label: string; meaning: string }> = {
  clearing: { label: "Clearing", meaning: "The cover was cut or removed" },
  burn: { label: "Burn", meaning: "A fire went through" },
  damage: { label: "Damage", meaning: "Dieback, defoliation, thinning or a storm" },
  cropping: { label: "Cropping", meaning: "A harvest, a fallow or another crop" },
  weather: { label: "Weather", meaning: "A drought, or an unusual season" },
  unknown: { label: "Unknown", meaning: "The imagery cannot tell" },
};

export function alertTitle(alert: Alert): string {
  return headline(alert, alert.kind === "region" ? "the region" : undefined);
}
