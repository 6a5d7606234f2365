import { mean, median } from "simple-statistics";
import type { SeriesObservation } from "../../src/core/change/series.ts";
import { type Day, dayNumber } from "../../src/core/week.ts";

/** A series whose answer is known. */
export interface LabelledSeries {
  observations: SeriesObservation[];
  /** Losses confirmed before this day count neither for nor against the detector. */
  scoredFrom: Day;
  changedOn?: Day;
  /** The last day that counts. Without it, a change must be found within ten observations. */
  scoredUntil?: Day;
}

export interface Score {
  f1: number;
  /** The share of changes that were found. */
  found: number;
  /** The share with a loss confirmed while nothing had changed, of the series that had such a time. */
  falseAlarms: number;
  /** The median count of observations from a change up to its confirmation. */
  lag: number;
  meanLag: number;
}

/** A change that takes more observations than this to confirm counts as missed. */
const LONGEST_LAG = 10;

export function score<Series extends LabelledSeries>(
  set: Series[],
  confirmedLosses: (series: Series, index: number) => Day[],
): Score {
  const lags: number[] = [];
  let falseAlarms = 0;
  for (const [index, series] of set.entries()) {
    const { observations, scoredFrom, changedOn = "9999", scoredUntil } = series;
    const losses = confirmedLosses(series, index).filter((day) => day >= scoredFrom && day <= (scoredUntil ?? day));
    const found = losses.find((day) => day >= changedOn);
    const lag = found ? observations.filter(({ day }) => day >= changedOn && day <= found).length : 0;
    falseAlarms += Number(losses.some((day) => day < changedOn));
    if (found && (scoredUntil || lag <= LONGEST_LAG)) {
      lags.push(lag);
    }
  }
  const changes = set.filter(({ changedOn }) => changedOn).length;
  return {
    f1: (2 * lags.length) / (lags.length + falseAlarms + changes),
    found: lags.length / changes,
    falseAlarms: falseAlarms / set.filter(({ scoredFrom, changedOn }) => changedOn !== scoredFrom).length,
    lag: lags.length > 0 ? median(lags) : Number.NaN,
    meanLag: lags.length > 0 ? mean(lags) : 0,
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
