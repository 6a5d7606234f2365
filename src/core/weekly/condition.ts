/** Judges a week of a region or zone against its own earlier weeks. It never looks ahead. */
import { clamp, roundTo } from "../rounding.ts";
import { WEEKS_PER_YEAR, type Week } from "../week.ts";
import type { WeekFigures } from "./figures.ts";

export type Flag = "normal" | "low" | "high" | "too-little-data";

export interface Condition {
  /** The anomaly in units of `usualSpread`. */
  zScore: number | null;
  /** One standard deviation of the zone's anomaly at this time of year. */
  usualSpread: number | null;
  /** The Vegetation Condition Index: 0 at the lowest of earlier years for this time of year, 100 at the highest. */
  vci: number | null;
  flag: Flag;
  /** For a low or high week, the first week of the run of such weeks that it belongs to. */
  spell: Week | null;
}

/** What later weeks need to know of a week. */
export interface PastWeek extends Pick<WeekFigures, "ndviMean" | "coverage" | "compared" | "anomaly"> {
  flag: Flag;
  spell: Week | null;
}

/** Gives an earlier week of the same zone, if it has a row. */
export type Past = (week: Week) => PastWeek | undefined;

/** With less than this share of a zone in view, what is seen is mostly the edges of clouds. */
export const LEAST_SHARE_SEEN = 0.3;

/** The usual spread is learnt from three years, so that one odd year cannot set it. */
const SPREAD_WEEKS = 157;

/** Weeks this near in the year count as the same season for the spread: a quarter of the year in all. */
const SEASON_WEEKS = 6;

/** Until a zone has shown its own spread, it is taken to be this, with the weight of this many weeks. */
const PRIOR_SPREAD = 0.04;
const PRIOR_WEEKS = 4;

/** Sensors of one product differ from each other by about this much. */
const LEAST_SPREAD = 0.015;

/** The median absolute value of a normal variable, in standard deviations. */
const MEDIAN_TO_SIGMA = 0.6745;

/** A week is flagged when it is unusual, large enough to matter, and widespread: ASAP's warnings start at a quarter. */
export const FLAG_SCORE = 2;
export const FLAG_ANOMALY = 0.05;
const FLAG_SHARE = 0.25;

/** The index looks back ten years, to the weeks within two of the same date, so that a 16-day revisit is always met. */
const VCI_YEARS = 10;
const VCI_WEEKS = 2;
const VCI_LEAST_YEARS = 2;

/** A spell ends after this many normal weeks in a row, or this many weeks with no flag to go on. */
export const SPELL_NORMAL_WEEKS = 2;
export const SPELL_GAP_WEEKS = 12;

function sameTimeOfYear(week: Week, yearsAgo: number): Week {
  return week - Math.round(yearsAgo * WEEKS_PER_YEAR);
}

/** The weeks before `first` that the judging of `first` to `last` may ask for. */
export function weeksConsulted(first: Week, last: Week): Week[] {
  const weeks = new Set(Array.from({ length: SPREAD_WEEKS }, (_, step) => first - 1 - step));
  for (let week = first; week <= last; week++) {
    for (let yearsAgo = 1; yearsAgo <= VCI_YEARS; yearsAgo++) {
      for (let step = -VCI_WEEKS; step <= VCI_WEEKS; step++) {
        weeks.add(sameTimeOfYear(week, yearsAgo) + step);
      }
    }
  }
  return [...weeks].filter((week) => week < first);
}

/** Shared, since making a typed array costs more than sorting one so short. */
const sizesToSort = new Float64Array(SPREAD_WEEKS + PRIOR_WEEKS);

/** By the median, so that neither a drought nor a week of missed cloud makes the next one look usual. */
function spreadOf(sizes: number[], prior: number): number {
  const sorted = sizesToSort.subarray(0, sizes.length + PRIOR_WEEKS).fill(prior * MEDIAN_TO_SIGMA, sizes.length);
  sorted.set(sizes);
  sorted.sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2 / MEDIAN_TO_SIGMA;
}

function usualSpread(week: Week, past: Past): number {
  const allYear: number[] = [];
  const inSeason: number[] = [];
  for (let ago = 1; ago <= SPREAD_WEEKS; ago++) {
    const earlier = past(week - ago);
    if (earlier && earlier.anomaly !== null && earlier.compared >= LEAST_SHARE_SEEN) {
      allYear.push(Math.abs(earlier.anomaly));
      const years = Math.round(ago / WEEKS_PER_YEAR);
      if (years > 0 && Math.abs(ago - years * WEEKS_PER_YEAR) <= SEASON_WEEKS) {
        inSeason.push(Math.abs(earlier.anomaly));
      }
    }
  }
  // Green-up and the cloudy season are noisier than the rest of the year, and are trusted less.
  const overall = spreadOf(allYear, PRIOR_SPREAD);
  return Math.max(LEAST_SPREAD, overall, spreadOf(inSeason, overall));
}

function conditionIndex(week: Week, ndviMean: number, past: Past): number | null {
  const years: number[] = [];
  for (let yearsAgo = 1; yearsAgo <= VCI_YEARS; yearsAgo++) {
    let sum = 0;
    let count = 0;
    for (let step = -VCI_WEEKS; step <= VCI_WEEKS; step++) {
      const earlier = past(sameTimeOfYear(week, yearsAgo) + step);
      if (earlier && earlier.ndviMean !== null && earlier.coverage >= LEAST_SHARE_SEEN) {
        sum += earlier.ndviMean;
        count++;
      }
    }
    if (count > 0) {
      years.push(sum / count);
    }
  }
  const lowest = Math.min(...years);
  const range = Math.max(...years) - lowest;
  if (years.length < VCI_LEAST_YEARS || roundTo(range, 4) === 0) {
    return null;
  }
  return roundTo(clamp((100 * (ndviMean - lowest)) / range, 0, 100), 1);
}

function flagOf(anomaly: number, zScore: number, figures: WeekFigures): Flag {
  const share = (anomaly < 0 ? figures.belowNormal : figures.aboveNormal) ?? 0;
  if (Math.abs(zScore) < FLAG_SCORE || Math.abs(anomaly) < FLAG_ANOMALY || share < FLAG_SHARE) {
    return "normal";
  }
  return anomaly < 0 ? "low" : "high";
}

function spellOf(week: Week, flag: Flag, past: Past): Week | null {
  if (flag === "normal") {
    return null;
  }
  let normalWeeks = 0;
  for (let ago = 1; ago <= SPELL_GAP_WEEKS && normalWeeks < SPELL_NORMAL_WEEKS; ago++) {
    const earlier = past(week - ago);
    if (earlier && earlier.spell !== null) {
      return earlier.flag === flag ? earlier.spell : week;
    }
    normalWeeks += earlier?.flag === "normal" ? 1 : 0;
  }
  return week;
}

const UNJUDGED: Condition = { zScore: null, usualSpread: null, vci: null, flag: "too-little-data", spell: null };

export function judgeWeek(week: Week, figures: WeekFigures, past: Past): Condition {
  const { ndviMean, anomaly } = figures;
  const vci = ndviMean !== null && figures.coverage >= LEAST_SHARE_SEEN ? conditionIndex(week, ndviMean, past) : null;
  if (anomaly === null || figures.compared < LEAST_SHARE_SEEN) {
    return { ...UNJUDGED, vci };
  }
  const spread = usualSpread(week, past);
  const zScore = roundTo(anomaly / spread, 2);
  const flag = flagOf(anomaly, zScore, figures);
  return { zScore, usualSpread: roundTo(spread, 4), vci, flag, spell: spellOf(week, flag, past) };
}

/**
 * A week that lacks some of its input gets no new flag. It keeps one that it had and that its figures still bear out,
 * lest an alert be retracted and raised again. `past` gives the week itself as it last stood.
 */
export function judgeIncompleteWeek(week: Week, figures: WeekFigures, past: Past): Condition {
  const condition = judgeWeek(week, figures, past);
  return condition.flag === past(week)?.flag ? condition : UNJUDGED;
}
