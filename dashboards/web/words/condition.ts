/** How a week stands against normal. Not knowing has its own words, and is never "normal". */

import { LEAST_SHARE_SEEN } from "../../../src/core/weekly/condition.ts";
import type { AreaWeek, Week } from "../../../src/features/weekly/schemas.ts";
import type { IconName } from "../parts/icon.tsx";
import type { Tone } from "../parts/marks.tsx";

/** Only regions and zones are flagged: a pixel or a patch is merely `compared` with what was expected. */
export type Condition = "normal" | "low" | "high" | "cloudy" | "learning" | "compared";

export const CONDITION_WORDS: Record<Condition, { label: string; tone: Tone; icon: IconName }> = {
  normal: { label: "Normal", tone: "good", icon: "check" },
  low: { label: "Below normal", tone: "bad", icon: "down" },
  high: { label: "Above normal", tone: "high", icon: "up" },
  cloudy: { label: "Too cloudy", tone: "unknown", icon: "cloud" },
  learning: { label: "Too little history", tone: "unknown", icon: "clock" },
  compared: { label: "Clear view", tone: "unknown", icon: "check" },
};

export function conditionOf(week: Pick<AreaWeek, "coverage" | "expected"> & { flag?: Week["flag"] }): Condition {
  if (week.coverage < LEAST_SHARE_SEEN) {
    return "cloudy";
  }
  return week.expected === null || week.flag === "too-little-data" ? "learning" : (week.flag ?? "compared");
}
