import type { Trend } from "../../../src/features/weekly/schemas.ts";
import { plural, signed } from "./format.ts";
import type { Verdict } from "./verdict.ts";

export function trendVerdict({ trend, slope_per_year, years }: Trend): Verdict {
  const span = plural(years, "calendar year");
  if (trend === "too-little-data") {
    return {
      tone: "unknown",
      icon: "clock",
      headline: "Too little history for a trend",
      detail: "That takes several years of clear weeks.",
    };
  }
  const slope = `Over ${span}, greenness (NDVI) moved by ${signed(slope_per_year, 3)} a year`;
  if (trend === "none") {
    return {
      tone: "unknown",
      icon: "level",
      headline: "No clear long-term trend",
      detail: `${slope}, which could be chance.`,
    };
  }
  const detail = `${slope}, which is unlikely to be chance.`;
  return trend === "greening"
    ? { tone: "high", icon: "up", headline: "Growing greener over the years", detail }
    : { tone: "bad", icon: "down", headline: "Growing less green over the years", detail };
}
