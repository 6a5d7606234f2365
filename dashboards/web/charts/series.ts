import type { SwirIndex } from "../../../src/core/raster/infrared.ts";
import { type Week, weekOf } from "../../../src/core/week.ts";
import { FLAG_ANOMALY, FLAG_SCORE, LEAST_SHARE_SEEN } from "../../../src/core/weekly/condition.ts";
import { findGaps, type Gap } from "../../../src/core/weekly/gaps.ts";
import type { AreaWeek, Week as WeekRecord } from "../../../src/features/weekly/schemas.ts";
import { type Condition, conditionOf, isUnseen } from "../words/condition.ts";

export type Measure = "ndvi" | SwirIndex;

/** One week of a region, a zone, a patch or a pixel, as the charts and the slider need it. */
export interface WeekPoint {
  week: Week;
  ndvi: number | null;
  /** Null unless enough of the area has that index. */
  nbr: number | null;
  ndmi: number | null;
  coverage: number;
  /** Null unless the week could be compared. */
  expected: number | null;
  /** How far from `expected` a week must be to be flagged. */
  margin: number | null;
  condition: Condition;
  lacks: WeekRecord["lacks"];
}

/** An object's weeks have only the fields that are required here. */
type ChartedWeek = Pick<AreaWeek, "start" | "ndvi_mean" | "pixels" | "coverage" | "expected"> & Partial<WeekRecord>;

const UNCOMPARED: Condition[] = ["cloudy", "incomplete", "learning", "unfinished"];

function indexMean(record: ChartedWeek, index: SwirIndex): number | null {
  const seen = (record.coverage * (record[`${index}_pixels`] ?? 0)) / record.pixels;
  return seen >= LEAST_SHARE_SEEN ? (record[`${index}_mean`] ?? null) : null;
}

export function seriesOf(weeks: ChartedWeek[]): WeekPoint[] {
  return weeks.map((record) => {
    const condition = conditionOf(record);
    const spread = record.usual_spread ?? null;
    return {
      week: weekOf(record.start),
      ndvi: record.ndvi_mean,
      nbr: indexMean(record, "nbr"),
      ndmi: indexMean(record, "ndmi"),
      coverage: record.coverage,
      expected: UNCOMPARED.includes(condition) ? null : record.expected,
      margin: spread === null ? null : Math.max(FLAG_SCORE * spread, FLAG_ANOMALY),
      condition,
      lacks: record.lacks ?? null,
    };
  });
}

export function isClear(point: WeekPoint): boolean {
  return !isUnseen(point.condition);
}

/** The weeks to draw of a measure. Expected values and flags are of NDVI, so an index has none. */
export function seriesIn(series: WeekPoint[], measure: Measure): WeekPoint[] {
  if (measure === "ndvi") {
    return series;
  }
  return series
    .filter((point) => !isClear(point) || point[measure] !== null)
    .map((point) => ({
      ...point,
      expected: null,
      margin: null,
      condition: isClear(point) ? "compared" : point.condition,
    }));
}

/** A hole that is followed by a week which lacks its history is only still to be read. */
export function gapsIn(series: WeekPoint[]): Gap[] {
  const waiting = new Set(series.filter((point) => point.lacks === "history").map((point) => point.week));
  return findGaps(series.map((point) => point.week)).filter(({ last }) => !waiting.has(last + 1));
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

/** The lowest and highest value that a chart of these values makes room for. */
export function rangeOf(values: number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const spare = Math.max(0, LEAST_RANGE - (high - low));
  const top = Math.min(1, high + spare / 2);
  return [top - (high - low) - spare, top];
}

/** A line is not drawn across a longer gap: four months, more than most winters hide. */
export const LONGEST_GAP_WEEKS = 18;
