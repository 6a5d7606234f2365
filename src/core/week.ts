/** A calendar date in UTC, written `2014-01-31`. Days sort as text. */
export type Day = string;

/** An ISO 8601 week, counted from 1970-W01, so that the next week is always `week + 1`. */
export type Week = number;

export const WEEKS_PER_YEAR = 365.2425 / 7;

const DAY_MS = 86_400_000;

/** 1970-01-01 was the Thursday of week 0. */
const MONDAY_TO_THURSDAY = 3;

/** Days since 1970-01-01. */
export function dayNumber(day: Day): number {
  return Date.parse(`${day}T00:00:00Z`) / DAY_MS;
}

/** The day in UTC. A number is in milliseconds since 1970. */
export function dayOfTime(time: Date | number): Day {
  return new Date(time).toISOString().slice(0, 10);
}

export function dayFromNumber(days: number): Day {
  return dayOfTime(days * DAY_MS);
}

export function addDays(day: Day, days: number): Day {
  return dayFromNumber(dayNumber(day) + days);
}

/** Undefined unless the text is a date that exists: `Date.parse` would turn 30 February into March. */
export function parseDay(text: string): Day | undefined {
  const days = /^\d{4}-\d{2}-\d{2}$/.test(text) ? dayNumber(text) : Number.NaN;
  return Number.isFinite(days) && dayFromNumber(days) === text ? text : undefined;
}

/** The date of a day of the year, counted from 1. Undefined if the year has no such day. */
export function dayOfYear(year: number, ordinal: number): Day | undefined {
  const day = dayFromNumber(Date.UTC(year, 0, ordinal) / DAY_MS);
  return Number(day.slice(0, 4)) === year ? day : undefined;
}

export function weekOf(day: Day): Week {
  return weekOfDayNumber(dayNumber(day));
}

export function weekOfDayNumber(days: number): Week {
  return Math.floor((days + MONDAY_TO_THURSDAY) / 7);
}

/** The week's Monday. */
export function weekStart(week: Week): Day {
  return dayFromNumber(week * 7 - MONDAY_TO_THURSDAY);
}

/** The week's Sunday. */
export function weekEnd(week: Week): Day {
  return addDays(weekStart(week), 6);
}

/** A week belongs to the year of its Thursday. */
export function isoYear(week: Week): number {
  return new Date(week * 7 * DAY_MS).getUTCFullYear();
}

/** The week's number within its ISO year, 1 to 53. */
export function isoWeekNumber(week: Week): number {
  return week - weekOf(`${isoYear(week)}-01-04`) + 1;
}

/** Such as `2014-W01`. */
export function formatWeek(week: Week): string {
  return `${isoYear(week)}-W${String(isoWeekNumber(week)).padStart(2, "0")}`;
}

/** Undefined unless the text names a week that exists: most years have no week 53. */
export function parseWeek(text: string): Week | undefined {
  const match = /^([12]\d{3})-?W(\d{1,2})$/i.exec(text);
  if (!match) {
    return undefined;
  }
  const week = weekOf(`${match[1]}-01-04`) + Number(match[2]) - 1;
  return isoYear(week) === Number(match[1]) ? week : undefined;
}

/** The first and last day of a year (`2020`), month (`2020-06`), week (`2020-W23`) or day. */
export function parsePeriod(text: string): { first: Day; last: Day } | undefined {
  const week = parseWeek(text);
  if (week !== undefined) {
    return { first: weekStart(week), last: weekEnd(week) };
  }
  if (/^[12]\d{3}$/.test(text)) {
    return { first: `${text}-01-01`, last: `${text}-12-31` };
  }
  if (parseDay(`${text}-01`)) {
    const [year, month] = text.split("-").map(Number);
    return { first: `${text}-01`, last: dayFromNumber(Date.UTC(year, month, 0) / DAY_MS) };
  }
  return parseDay(text) ? { first: text, last: text } : undefined;
}

export function today(): Day {
  return dayOfTime(Date.now());
}

/** Both ends are included, and an absent one is open. */
export interface WeekSpan {
  fromWeek?: Week;
  toWeek?: Week;
}
