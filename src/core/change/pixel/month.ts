import { WEEKS_PER_YEAR, type Week } from "../../week.ts";

/** A twelfth of a year, counted from January 1970. A week belongs to the month that holds its Thursday. */
export type Month = number;

export const MONTHS = 12;

export const MOST_WEEKS_IN_MONTH = 5;

export function monthOf(week: Week): Month {
  return Math.floor((week / WEEKS_PER_YEAR) * MONTHS);
}

/** How far a week lies from the middle of its month: -0.5 to 0.5. */
export function timeInMonth(week: Week): number {
  return (week / WEEKS_PER_YEAR) * MONTHS - monthOf(week) - 0.5;
}

/** 0 for any January, to 11 for any December. The `| 0` keeps it an integer to V8, for the loops that index by it. */
export function monthOfYear(month: Month): number {
  return (((month % MONTHS) + MONTHS) % MONTHS) | 0;
}
