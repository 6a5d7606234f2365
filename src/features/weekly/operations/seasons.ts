import { type Day, dayNumber, weekOf } from "../../../core/week.ts";
import { LEAST_SHARE_SEEN } from "../../../core/weekly/condition.ts";
import { findSeasons, type WeeklyValue } from "../../../core/weekly/seasons.ts";
import { findTrend, type Trend } from "../../../core/weekly/trend.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { queryWeeks } from "../sql/weeks.ts";

/** `docs/weekly.md` defines the fields of both records. */
export type SeasonRecord = {
  year: number;
  start: Day | null;
  peak: Day | null;
  end: Day | null;
  length_days: number | null;
  peak_ndvi: number;
  amplitude: number;
};

export type TrendRecord = {
  trend: Trend["trend"];
  slope_per_year: number | null;
  tau: number | null;
  p_value: number | null;
  adjusted_p_value: number | null;
  years: number;
};

export const SEASON_COLUMNS: (keyof SeasonRecord)[] = [
  "year",
  "start",
  "peak",
  "end",
  "length_days",
  "peak_ndvi",
  "amplitude",
];
export const TREND_COLUMNS: (keyof TrendRecord)[] = [
  "trend",
  "slope_per_year",
  "tau",
  "p_value",
  "adjusted_p_value",
  "years",
];

/** The weeks in which enough of the zone was in view for its mean to stand for all of it. */
export async function loadClearWeeks(
  sql: Sql,
  layerId: number,
  zone: number,
  from?: Day,
  to?: Day,
): Promise<WeeklyValue[]> {
  const rows = await queryWeeks(sql, layerId, {
    zone,
    fromWeek: from ? weekOf(from) : undefined,
    toWeek: to ? weekOf(to) : undefined,
  });
  return rows.flatMap(({ week, ndviMean, coverage }) =>
    ndviMean !== null && coverage >= LEAST_SHARE_SEEN ? { week, ndvi: ndviMean } : [],
  );
}

export function seasonRecords(series: WeeklyValue[]): SeasonRecord[] {
  return findSeasons(series).map(({ year, start, peak, end, peakNdvi, amplitude }) => ({
    year,
    start,
    peak,
    end,
    length_days: start && end ? dayNumber(end) - dayNumber(start) : null,
    peak_ndvi: peakNdvi,
    amplitude,
  }));
}

export function trendRecord(series: WeeklyValue[]): TrendRecord {
  const { trend, slope, tau, pValue, adjustedPValue, years } = findTrend(series);
  return { trend, slope_per_year: slope, tau, p_value: pValue, adjusted_p_value: adjustedPValue, years };
}
