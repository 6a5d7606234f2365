/** How a week stands against normal. Not knowing has its own words, and is never "normal". */

import { LEAST_SHARE_SEEN } from "../../../src/core/weekly/condition.ts";
import type { AreaWeek, Week } from "../../../src/features/weekly/schemas.ts";
import type { IconName } from "../parts/icon.tsx";
import type { Tone } from "../parts/marks.tsx";

/** Only regions and zones are flagged: a pixel or a patch is merely `compared` with what was expected. */
export type Condition = "normal" | "low" | "high" | "cloudy" | "incomplete" | "learning" | "unfinished" | "compared";

export const CONDITION_WORDS: Record<Condition, { label: string; tone: Tone; icon: IconName }> = {
  normal: { label: "Normal", tone: "good", icon: "check" },
  low: { label: "Below normal", tone: "bad", icon: "down" },
  high: { label: "Above normal", tone: "high", icon: "up" },
  cloudy: { label: "Too cloudy", tone: "unknown", icon: "cloud" },
  incomplete: { label: "Images missing", tone: "unknown", icon: "warning" },
  learning: { label: "Too little history", tone: "unknown", icon: "clock" },
  unfinished: { label: "Not judged yet", tone: "unknown", icon: "clock" },
  compared: { label: "Clear view", tone: "unknown", icon: "check" },
};

/** Why a week's figures may still change. */
export const LACKS_WORDS: Record<NonNullable<Week["lacks"]>, string> = {
  granules: "Some of this week's images are missing from its figures.",
  history: "Earlier weeks are still being worked on.",
};

type JudgedWeek = Pick<AreaWeek, "coverage" | "expected"> & Partial<Pick<Week, "flag" | "lacks">>;

export function conditionOf(week: JudgedWeek): Condition {
  if (week.coverage < LEAST_SHARE_SEEN) {
    return week.lacks === "granules" ? "incomplete" : "cloudy";
  }
  if (week.expected === null || week.flag === "too-little-data") {
    return week.lacks ? "unfinished" : "learning";
  }
  return week.flag ?? "compared";
}

/** Whether too little of the land is in the week's figures to show them. */
export function isUnseen(condition: Condition): boolean {
  return condition === "cloudy" || condition === "incomplete";
}
