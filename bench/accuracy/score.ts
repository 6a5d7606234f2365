import { median } from "simple-statistics";
import type { SeriesObservation } from "../../src/core/change/series.ts";
import { type Day, dayNumber } from "../../src/core/week.ts";

/** A series whose answer is known. */
export interface LabelledSeries {
  observations: SeriesObservation[];
  /** Losses confirmed before this day count neither for nor against the detector. */
  scoredFrom: Day;
  changedOn?: Day;
}

export interface Score {
  f1: number;
  /** The share of changes that were found. */
  found: number;
  /** The share of all series with a loss confirmed while nothing had changed. */
  falseAlarms: number;
  /** The median count of observations from a change up to its confirmation. */
  lag: number;
}

/** A change that takes more observations than this to confirm counts as missed. */
const LONGEST_LAG = 10;

export function score(set: LabelledSeries[], confirmedLosses: (series: LabelledSeries) => Day[]): Score {
  const lags: number[] = [];
  let falseAlarms = 0;
  for (const series of set) {
    const { observations, scoredFrom, changedOn = "9999" } = series;
    const losses = confirmedLosses(series);
    const since = observations.filter(({ day }) => day >= changedOn).slice(0, LONGEST_LAG);
    const lag = since.findIndex(({ day }) => losses.includes(day)) + 1;
    falseAlarms += Number(losses.some((day) => day >= scoredFrom && day < changedOn));
    if (lag > 0) {
      lags.push(lag);
    }
  }
  const changes = set.filter(({ changedOn }) => changedOn).length;
  return {
    f1: (2 * lags.length) / (lags.length + falseAlarms + changes),
    found: lags.length / changes,
    falseAlarms: falseAlarms / set.length,
    lag: lags.length > 0 ? median(lags) : Number.NaN,
  };
}

const LARGE_DROP = 0.3;
const SAME_SEASON_DAYS = 28;
const YEAR_DAYS = 365.25;

/** Whether the first three observations of a change are each 0.3 below the median of their season before it. */
export function isLargeDrop({ observations, changedOn = "9999" }: LabelledSeries): boolean {
  const earlier = observations.filter(({ day }) => day < changedOn);
  const first = observations.slice(earlier.length, earlier.length + 3);
  const isFarBelow = ({ day, ndvi }: SeriesObservation): boolean => {
    const season = earlier.filter(
      (other) => (dayNumber(day) - dayNumber(other.day) + SAME_SEASON_DAYS) % YEAR_DAYS < 2 * SAME_SEASON_DAYS,
    );
    return season.length > 0 && median(season.map((other) => other.ndvi)) - ndvi >= LARGE_DROP;
  };
  return first.length === 3 && first.every(isFarBelow);
}
