/** Whether a region is all right, in a sentence. */

import { dayNumber, weekOf } from "../../../src/core/week.ts";
import type { RegionSummary } from "../../../src/features/status/schemas.ts";
import type { Week } from "../../../src/features/weekly/schemas.ts";
import type { IconName } from "../parts/icon.tsx";
import type { Tone } from "../parts/marks.tsx";
import { HIGH_SEVERITY } from "./alert.ts";
import { CONDITION_WORDS, conditionOf, isUnseen, LACKS_WORDS } from "./condition.ts";
import { ago, date, daysSince, decimal, percent, plural, weekDates } from "./format.ts";

export interface Verdict {
  tone: Tone;
  icon: IconName;
  headline: string;
  detail: string;
}

/** After three passes of a 16-day satellite with no clear view, the last one no longer speaks for the present. */
const CLOUDED_DAYS = 48;

/** The same span, and the weeks that a provider may take to publish. */
export const OLD_DAYS = 75;

function withoutClearWeek({ granules, backlog_jobs, source_error }: RegionSummary): Verdict {
  if (granules.pending > 0 || backlog_jobs > 0) {
    return { tone: "unknown", icon: "clock", headline: "Reading the imagery", detail: "Results appear as they come." };
  }
  if (granules.done > 0) {
    const detail = `No week so far shows enough of the region, in ${plural(granules.done, "image")}.`;
    return { tone: "unknown", icon: "cloud", headline: "Too cloudy to tell", detail };
  }
  if (source_error || granules.failed > 0) {
    const detail = source_error ?? `${plural(granules.failed, "image")} could not be read.`;
    return { tone: "bad", icon: "warning", headline: "No imagery could be read", detail };
  }
  return { tone: "unknown", icon: "clock", headline: "Waiting for imagery", detail: "Nothing has arrived so far." };
}

function comparison(week: Week): string {
  const figures = `greenness (NDVI) was ${decimal(week.ndvi_mean)}, where ${decimal(week.expected)} was expected`;
  const share = week.flag === "low" ? week.below_normal : null;
  const extent = share === null ? "" : ` ${percent(share)} of the land in view was below normal.`;
  return `In the week of ${weekDates(weekOf(week.start))}, ${figures}${week.flag === "normal" ? ": within the usual range" : ""}.${extent}`;
}

function ofLatestWeek(region: RegionSummary, latest: Week): Verdict {
  const condition = conditionOf(latest);
  const { tone, icon } = CONDITION_WORDS[condition];
  if (condition === "unfinished") {
    const seen = `In the week of ${weekDates(weekOf(latest.start))}, greenness (NDVI) was ${decimal(latest.ndvi_mean)}.`;
    if (latest.lacks === "granules" && region.backfills.length === 0) {
      return { tone, icon, headline: "Not judged yet", detail: `${seen} ${LACKS_WORDS.granules}` };
    }
    const detail = `${seen} Whether that is normal will be known once the history has been read.`;
    return { tone, icon, headline: "Reading the history", detail };
  }
  if (condition === "learning") {
    const detail = region.note ?? "Too little of the land in view has been seen before at this time of year.";
    return { tone, icon, headline: "Too little history to say what is normal", detail };
  }
  const clouded = region.newest_granule && dayNumber(region.newest_granule) - dayNumber(latest.start) > CLOUDED_DAYS;
  const then = `It was then ${CONDITION_WORDS[condition].label.toLowerCase()}.`;
  if (clouded && region.backlog_jobs > 0) {
    const detail = `The images since the week of ${date(latest.start)} are still being worked on. ${then}`;
    return { tone: "unknown", icon: "clock", headline: "Not up to date", detail };
  }
  if (clouded) {
    const detail = `Cloud or snow has hidden most of the region since the week of ${date(latest.start)}. ${then}`;
    return { tone: "unknown", icon: "cloud", headline: "Too cloudy to tell", detail };
  }
  const headlines: Partial<Record<typeof condition, string>> = {
    low: "Less green than usual",
    high: "Greener than usual",
  };
  const usual = region.notable_alerts.losses > 0 ? "Normal overall" : "Normal for the time of year";
  return { tone, icon, headline: headlines[condition] ?? usual, detail: comparison(latest) };
}

function withLosses(verdict: Verdict, { losses, top_severity }: RegionSummary["notable_alerts"]): Verdict {
  if (losses === 0) {
    return verdict;
  }
  const headline = `${verdict.headline}, with ${plural(losses, "open alert")} of loss`;
  if (verdict.tone === "bad") {
    return { ...verdict, headline };
  }
  return { ...verdict, headline, icon: "warning", tone: (top_severity ?? 0) > HIGH_SEVERITY ? "bad" : "caution" };
}

export function verdictOf(region: RegionSummary): Verdict {
  const { latest, newest_granule: newest } = region;
  if (!latest || isUnseen(conditionOf(latest))) {
    return withLosses(withoutClearWeek(region), region.notable_alerts);
  }
  const verdict = withLosses(ofLatestWeek(region, latest), region.notable_alerts);
  if (newest && conditionOf(latest) !== "unfinished" && daysSince(newest) > OLD_DAYS) {
    const then = verdict.headline.charAt(0).toLowerCase() + verdict.headline.slice(1);
    const headline = `Last seen ${ago(newest)}: ${then}`;
    return verdict.tone === "good"
      ? { ...verdict, headline, tone: "unknown", icon: "clock" }
      : { ...verdict, headline };
  }
  return verdict;
}
