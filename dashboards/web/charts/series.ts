import { type Week, weekOf } from "../../../src/core/week.ts";
import { FLAG_ANOMALY, FLAG_SCORE } from "../../../src/core/weekly/condition.ts";
import type { AreaWeek, Week as WeekRecord } from "../../../src/features/weekly/schemas.ts";
import { type Condition, conditionOf } from "../words/condition.ts";

/** One week of a region, a zone, a patch or a pixel, as the charts and the slider need it. */
export interface WeekPoint {
  week: Week;
  ndvi: number | null;
  coverage: number;
  /** Null unless the week could be compared. */
  expected: number | null;
  /** How far from `expected` a week must be to be flagged. */
  margin: number | null;
  condition: Condition;
}

export function seriesOf(
  weeks: (Pick<AreaWeek, "start" | "ndvi_mean" | "coverage" | "expected"> | WeekRecord)[],
): WeekPoint[] {
  return weeks.map((record) => {
    const condition = conditionOf(record);
    const spread = "usual_spread" in record ? record.usual_spread : null;
    return {
      week: weekOf(record.start),
      ndvi: record.ndvi_mean,
      coverage: record.coverage,
      expected: condition === "cloudy" || condition === "learning" ? null : record.expected,
      margin: spread === null ? null : Math.max(FLAG_SCORE * spread, FLAG_ANOMALY),
      condition,
    };
  });
}

export function isClear(point: WeekPoint): boolean {
  return point.condition !== "cloudy";
}

/** A map looks back a season at most for a good view. */
const RECENT_WEEKS = 13;

/** Measured against the best recent week, since water and the gaps of Landsat 7 keep some regions from ever being whole. */
const SHARE_OF_BEST = 0.85;

/** The latest week that shows about as much as a week ever does. */
export function clearestRecentWeek(series: WeekPoint[]): Week | undefined {
  const last = series.findLast(isClear) ?? series.findLast((point) => point.coverage > 0) ?? series.at(-1);
  const recent = series.filter((point) => last && point.week <= last.week && point.week > last.week - RECENT_WEEKS);
  const best = Math.max(...recent.map((point) => point.coverage));
  return recent.findLast((point) => point.coverage >= SHARE_OF_BEST * best)?.week;
}

export function nearest(series: WeekPoint[], week: number): WeekPoint | undefined {
  return series.reduce<WeekPoint | undefined>(
    (best, point) => (best && Math.abs(best.week - week) <= Math.abs(point.week - week) ? best : point),
    undefined,
  );
}

/** So that the noise of an evergreen forest is not blown up into seasons. */
const LEAST_RANGE = 0.3;

/** The lowest and highest NDVI that a chart of these values makes room for. */
export function rangeOf(values: number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const spare = Math.max(0, LEAST_RANGE - (high - low));
  const top = Math.min(1, high + spare / 2);
  return [top - (high - low) - spare, top];
}

/** A line is not drawn across a longer gap: four months, more than most winters hide. */
export const LONGEST_GAP_WEEKS = 18;
