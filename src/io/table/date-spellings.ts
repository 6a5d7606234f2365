import { type Day, dayFromNumber, dayNumber, dayOfYear, parseDay, parseWeek, weekStart } from "../../core/week.ts";
import { plainDigits } from "./numbers.ts";
import { plainName } from "./table.ts";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** One day; or, for numbers such as 03/04/2020, the day that each order makes of them, where there is one. */
export type Reading = Day | Partial<Record<DateOrder, Day>>;

/** No imagery is older, and a number that falls outside these years is something else. */
const FIRST_YEAR = 1970;
const LAST_YEAR = 2069;

/** The serial number of 1970-01-01 in Excel, LibreOffice and Google Sheets. */
const SERIAL_OF_1970 = 25_569;

const MINUTES_PER_DAY = 1440;

const TIME =
  /(?:T|,? )(\d{1,2}):(\d\d)(?::\d\d(?:[.,]\d+)?)? ?([AP]M)? ?(?:Z|UTC|GMT)? ?(?:([+-])(\d\d):?(\d\d)?)?(?: UTC)?$/i;
const COMPACT_TIME = /(?<=^(?:19|20)\d\d[01]\d[0-3]\d)T?(?:\d\d){1,3}Z?$/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;

/** As Earth Engine names images: `2020_01_17_0`, `LC08_044034_20200117`, `20200117T103421_20200117T103420_T31TEN`. */
const IMAGE_ID = /(?:^|_)((?:19|20)\d\d)(_?)(\d\d)\2(\d\d)(?:T\d{6})?(?:_|$)/;

const MONTH_LANGUAGES = ["en", "es", "pt", "fr", "de", "it", "nl", "id"];

let monthNames: string[][] | undefined;

/** A month's number, from three letters or more of its name. NaN if they fit no month, or several. */
function monthNumber(word: string): number {
  monthNames ??= MONTH_LANGUAGES.map((language) => {
    const format = new Intl.DateTimeFormat(language, { month: "long", timeZone: "UTC" });
    return Array.from({ length: 12 }, (_, month) => plainName(format.format(Date.UTC(2000, month))));
  });
  const start = plainName(word);
  const months = new Set(
    monthNames.flatMap((names) => names.flatMap((name, at) => (name.startsWith(start) ? at : []))),
  );
  return months.size === 1 ? [...months][0] + 1 : Number.NaN;
}

function civilDay(year: string, month: string | number, day: string | number): Day | undefined {
  const century = year.length === 2 ? (Number(year) < FIRST_YEAR % 100 ? "20" : "19") : "";
  return parseDay(`${century}${year}-${String(month).padStart(2, "0")}-${String(day).padStart(2, "0")}`);
}

/** Undefined outside the years of satellites. */
function dayAt(days: number): Day | undefined {
  const known = days >= dayNumber(`${FIRST_YEAR}-01-01`) && days <= dayNumber(`${LAST_YEAR}-12-31`);
  return known ? dayFromNumber(Math.floor(days)) : undefined;
}

/** The kinds of number do not overlap within the years of satellites, so the size tells which one it is. */
function numericDay(text: string): Day | undefined {
  const value = Number(/^\d{1,3}(?:,\d{3}){3,}$/.test(text) ? text.replaceAll(",", "") : text.replace(",", "."));
  if (value < 1e5) {
    return dayAt(value - SERIAL_OF_1970);
  }
  return value < 1e8 ? undefined : dayAt(value / (value < 1e10 ? 86_400 : 86_400_000));
}

function orderedDays([first, second, third]: string[]): Reading | undefined {
  const days = {
    dmy: civilDay(third, second, first),
    mdy: civilDay(third, first, second),
    ymd: first.length === 2 && third.length === 2 ? civilDay(first, second, third) : undefined,
  };
  return Object.values(days).some(Boolean) ? days : undefined;
}

function weekDay([text]: string[]): Day | undefined {
  const week = parseWeek(text);
  return week === undefined ? undefined : weekStart(week);
}

/** The first pattern that matches decides. A month alone stands for its first day, and a week for its Monday. */
const SPELLINGS: [RegExp, (parts: string[]) => Reading | undefined][] = [
  [/^(\d{4})[-/._ 年] ?(\d\d?)[-/._ 月] ?(\d\d?)[日.]?$/, ([year, month, day]) => civilDay(year, month, day)],
  [/^((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?$/, ([year, month, day]) => civilDay(year, month, day)],
  [/^(?:A|doy)?((?:19|20)\d\d)[-_/ ]?(\d{3})$/i, ([year, day]) => dayOfYear(Number(year), Number(day))],
  [/^(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)$/, orderedDays],
  [/^(\d{4})[-/](\d\d)$/, ([year, month]) => civilDay(year, month, 1)],
  [/^(\d{4}-?W\d\d?)$/i, weekDay],
  [
    /^(\d\d?)(?:st|nd|rd|th|\.)?(?: de |[-/ ])?(\p{L}{3,})\.?,?(?: de |[-/ ])?(\d{4}|\d\d)$/u,
    ([day, month, year]) => civilDay(year, monthNumber(month), day),
  ],
  [
    /^(\p{L}{3,})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/u,
    ([month, day, year]) => civilDay(year, monthNumber(month), day),
  ],
  [/^(\d{4})[-/ ](\p{L}{3,})[-/ ](\d\d?)$/u, ([year, month, day]) => civilDay(year, monthNumber(month), day)],
  [/^(\p{L}{3,})\.?[- ](\d{4})$/u, ([month, year]) => civilDay(year, monthNumber(month), 1)],
  [/^(\d[\d.,]*(?:E\+?\d+)?)$/i, ([number]) => numericDay(number)],
  [IMAGE_ID, ([year, , month, day]) => civilDay(year, month, day)],
];

/** The days to add to a local date to get the date in UTC. */
function zoneShift([, hours, minutes, half, sign, zoneHours, zoneMinutes = "0"]: RegExpExecArray): number {
  if (!sign) {
    return 0;
  }
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const offset = Number(`${sign}1`) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return Math.floor((60 * hour + Number(minutes) - offset) / MINUTES_PER_DAY);
}

/** Undefined unless the cell is a date that exists. A time with a zone gives the date in UTC. */
export function readDate(cell: string): Reading | undefined {
  const text = plainDigits(cell).replace(WEEKDAY, "");
  const time = TIME.exec(text) ?? COMPACT_TIME.exec(text);
  const date = text.slice(0, time?.index);
  const [pattern, read] = SPELLINGS.find(([spelling]) => spelling.test(date)) ?? [];
  const reading = read?.(pattern?.exec(date)?.slice(1) ?? []);
  const shift = time ? zoneShift(time) : 0;
  if (reading === undefined || shift === 0) {
    return reading;
  }
  const shifted = (day?: Day): Day | undefined => day && dayFromNumber(dayNumber(day) + shift);
  return typeof reading === "string"
    ? shifted(reading)
    : Object.fromEntries(DATE_ORDERS.map((order) => [order, shifted(reading[order])]));
}
