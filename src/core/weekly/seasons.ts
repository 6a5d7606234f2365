/** The start, peak and end of each year's growing season, by the half-amplitude rule of White et al. (1997). */
import { median } from "simple-statistics";
import { groupBy } from "../groups.ts";
import { roundTo } from "../rounding.ts";
import { addDays, type Day, isoWeekNumber, WEEKS_PER_YEAR, type Week, weekStart } from "../week.ts";

export interface WeeklyValue {
  week: Week;
  ndvi: number;
}

/** A date is null where the record does not show it: it lies beyond an end, or in a long gap. */
export interface Season {
  /** The year in which the region's seasons usually peak. A southern summer begins in the year before. */
  year: number;
  start: Day | null;
  peak: Day | null;
  end: Day | null;
  peakNdvi: number;
  /** The peak over the mean of the troughs on either side. */
  amplitude: number;
}

/** One value a week from `first` on, and for each the weeks between the observations round it. */
interface Curve {
  first: Week;
  values: number[];
  gaps: number[];
}

/** One standard deviation of the smoothing, which evens out single scenes and keeps a green-up sharp. */
const SMOOTHING_WEEKS = 1.5;

/** A smaller rise or fall cannot be told from haze and sun angle. Evergreen cover has no season to date. */
const LEAST_AMPLITUDE = 0.08;

/** A date inside a longer gap would be the interpolation's, and not the land's. */
const LONGEST_GAP_WEEKS = 10;

/** A week this far under its neighbours on both sides is a missed cloud. */
const DIP = 0.1;

/** A trough counts as seen if the record comes this near to its usual time. */
const TROUGH_SLACK_WEEKS = 8;

function withoutDips(series: WeeklyValue[]): WeeklyValue[] {
  return series.filter(({ week, ndvi }, index) => {
    const isHigher = (other: WeeklyValue | undefined, within: number): boolean =>
      other !== undefined && Math.abs(other.week - week) <= within && other.ndvi - ndvi > DIP;
    // The next but one counts too if it is near, since haze often spoils two scenes in a row.
    const risesTo = (side: number): boolean =>
      isHigher(series[index + side], LONGEST_GAP_WEEKS) || isHigher(series[index + 2 * side], LONGEST_GAP_WEEKS / 2);
    return !(risesTo(-1) && risesTo(1));
  });
}

function smooth(values: number[]): number[] {
  const reach = Math.ceil(3 * SMOOTHING_WEEKS);
  return values.map((_, centre) => {
    let sum = 0;
    let weights = 0;
    for (let at = Math.max(0, centre - reach); at <= Math.min(values.length - 1, centre + reach); at++) {
      const weight = Math.exp(-0.5 * ((at - centre) / SMOOTHING_WEEKS) ** 2);
      sum += weight * values[at];
      weights += weight;
    }
    return sum / weights;
  });
}

function curveOf(series: WeeklyValue[]): Curve {
  const values = [series[0].ndvi];
  const gaps = [0];
  for (let index = 1; index < series.length; index++) {
    const before = series[index - 1];
    const gap = series[index].week - before.week;
    for (let step = 1; step <= gap; step++) {
      values.push(before.ndvi + ((series[index].ndvi - before.ndvi) * step) / gap);
      gaps.push(gap);
    }
  }
  return { first: series[0].week, values: smooth(values), gaps };
}

/** Where in the curve's first year its usual trough and its usual peak fall. */
function usualExtremes({ first, values }: Curve): { trough: number; peak: number } {
  const byWeekOfYear = groupBy(values, (_, index) => Math.min(52, isoWeekNumber(first + index)));
  const usual = [...byWeekOfYear.values()].map(median);
  // Over a quarter of the year, so that a flat winter is cut in its middle.
  const wide = usual.map((_, centre) =>
    usual.reduce((sum, value, at) => sum + ((at - centre + 58) % 52 <= 12 ? value : 0), 0),
  );
  return { trough: wide.indexOf(Math.min(...wide)), peak: wide.indexOf(Math.max(...wide)) };
}

/** A week's value stands for its middle, the Thursday. */
function dayAt(curve: Curve, position: number): Day {
  return addDays(weekStart(curve.first), Math.round(7 * position + 3));
}

/** Where the curve, coming from a trough towards the peak, first passes halfway between them. */
function halfway(curve: Curve, trough: number, peak: number): Day | null {
  const { values, gaps } = curve;
  if (values[peak] - values[trough] < LEAST_AMPLITUDE) {
    return null;
  }
  const level = (values[peak] + values[trough]) / 2;
  const step = Math.sign(peak - trough);
  let at = trough;
  while (values[at + step] < level) {
    at += step;
  }
  const position = at + (step * (level - values[at])) / (values[at + step] - values[at]);
  return gaps[Math.ceil(position)] > LONGEST_GAP_WEEKS ? null : dayAt(curve, position);
}

function extremeIn(values: number[], from: number, to: number, pick: (...values: number[]) => number): number {
  return values.indexOf(pick(...values.slice(from, to + 1)), from);
}

/** The season between two usual troughs, which may lie beyond the curve's ends. */
function seasonBetween(curve: Curve, opening: number, closing: number, year: number): Season | undefined {
  const { values, gaps } = curve;
  const from = Math.max(0, opening);
  const to = Math.min(values.length - 1, closing);
  const peak = extremeIn(values, from, to, Math.max);
  const before = extremeIn(values, from, peak, Math.min);
  const after = extremeIn(values, peak, to, Math.min);
  const seesOpening = from - opening <= TROUGH_SLACK_WEEKS;
  const seesClosing = closing - to <= TROUGH_SLACK_WEEKS;
  const rise = values[peak] - values[before];
  const fall = values[peak] - values[after];
  // In a season that the record cuts short, the true peak may lie beyond the cut.
  if ((!seesOpening && rise < LEAST_AMPLITUDE / 2) || (!seesClosing && fall < LEAST_AMPLITUDE / 2)) {
    return undefined;
  }
  const troughs = [...(seesOpening || !seesClosing ? [rise] : []), ...(seesClosing || !seesOpening ? [fall] : [])];
  const amplitude = troughs.reduce((sum, depth) => sum + depth, 0) / troughs.length;
  return {
    year,
    start: seesOpening ? halfway(curve, before, peak) : null,
    peak: amplitude < LEAST_AMPLITUDE || gaps[peak] > 2 * LONGEST_GAP_WEEKS ? null : dayAt(curve, peak),
    end: seesClosing ? halfway(curve, after, peak) : null,
    peakNdvi: roundTo(values[peak], 3),
    amplitude: roundTo(amplitude, 3),
  };
}

/** One season a year: with two crops, from the first one's start to the second one's end. `series` ascends. */
export function findSeasons(series: WeeklyValue[]): Season[] {
  if (series.length < 2 || series[series.length - 1].week - series[0].week < WEEKS_PER_YEAR - 2 * TROUGH_SLACK_WEEKS) {
    return [];
  }
  const curve = curveOf(withoutDips(series));
  const { trough, peak } = usualExtremes(curve);
  const firstYear = Number(dayAt(curve, peak > trough ? peak - WEEKS_PER_YEAR : peak).slice(0, 4));
  const troughOf = (cycle: number): number => Math.round(trough + (cycle - 1) * WEEKS_PER_YEAR);
  const seasons: Season[] = [];
  for (let cycle = 0; troughOf(cycle) < curve.values.length - 1; cycle++) {
    const season = seasonBetween(curve, troughOf(cycle), troughOf(cycle + 1), firstYear + cycle);
    if (season) {
      seasons.push(season);
    }
  }
  return seasons;
}
