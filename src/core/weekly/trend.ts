/** The seasonal Mann-Kendall test and Sen's slope (Hirsch, Slack and Smith, 1982), on monthly means. */
import { errorFunction, mean, median } from "simple-statistics";
import { groupBy } from "../groups.ts";
import { roundTo } from "../rounding.ts";
import { addDays, weekStart } from "../week.ts";
import type { WeeklyValue } from "./seasons.ts";

export interface Trend {
  trend: "greening" | "browning" | "none" | "too-little-data";
  /** NDVI a year: the median slope between the same month of two years. */
  slope: number | null;
  /** Kendall's tau, from -1 to 1. */
  tau: number | null;
  /** Two-sided, taking months as independent, as most packages do. */
  pValue: number | null;
  /** Allowing for months that move together (Hirsch and Slack, 1984). This one decides `trend`. */
  adjustedPValue: number | null;
  /** The most years in which any one month was seen. */
  years: number;
}

/** With fewer, even a steady rise in every month could not be significant. */
export const LEAST_TREND_YEARS = 4;

/** The customary level, as in published greening and browning maps. */
const SIGNIFICANCE = 0.05;

/** For each month of the year, its mean NDVI by year. A week belongs to the month of its Thursday. */
function monthlyMeans(series: WeeklyValue[]): Map<number, number>[] {
  const months = Array.from({ length: 12 }, () => new Map<number, number>());
  for (const [key, weeks] of groupBy(series, ({ week }) => addDays(weekStart(week), 3).slice(0, 7))) {
    const [year, month] = key.split("-").map(Number);
    months[month - 1].set(year, roundTo(mean(weeks.map(({ ndvi }) => ndvi)), 8));
  }
  return months;
}

function total(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/**
 * The variance of the score of these months together, ties and gaps included. `signs[i][j]` is the sum, over the
 * months, of the sign of year i's value minus year j's.
 */
function varianceOf(signs: number[][]): number {
  const pairs = total(signs.flat().map((sign) => sign ** 2)) / 2;
  return (pairs + total(signs.map((row) => total(row) ** 2))) / 3;
}

function signsOf(months: Map<number, number>[], years: number[]): number[][] {
  const signIn = (month: Map<number, number>, one: number, other: number): number =>
    Math.sign((month.get(one) ?? Number.NaN) - (month.get(other) ?? Number.NaN)) || 0;
  return years.map((one) => years.map((other) => total(months.map((month) => signIn(month, one, other)))));
}

function pValueOf(score: number, variance: number): number {
  const z = variance > 0 ? Math.max(0, Math.abs(score) - 1) / Math.sqrt(variance) : 0;
  return roundTo(1 - errorFunction(z / Math.SQRT2), 4);
}

/** `series` ascends. */
export function findTrend(series: WeeklyValue[]): Trend {
  const months = monthlyMeans(series);
  const years = Math.max(...months.map((month) => month.size));
  if (years < LEAST_TREND_YEARS) {
    return { trend: "too-little-data", slope: null, tau: null, pValue: null, adjustedPValue: null, years };
  }
  const slopes = months.flatMap((month) =>
    [...month].flatMap(([year, ndvi], index, all) =>
      all.slice(0, index).map(([earlierYear, earlier]) => (ndvi - earlier) / (year - earlierYear)),
    ),
  );
  const score = total(slopes.map(Math.sign));
  const allYears = [...new Set(months.flatMap((month) => [...month.keys()]))];
  const adjustedPValue = pValueOf(score, varianceOf(signsOf(months, allYears)));
  return {
    trend: adjustedPValue >= SIGNIFICANCE ? "none" : score > 0 ? "greening" : "browning",
    slope: roundTo(median(slopes), 5),
    tau: roundTo(score / slopes.length, 3),
    pValue: pValueOf(score, total(months.map((month) => varianceOf(signsOf([month], allYears))))),
    adjustedPValue,
    years,
  };
}
