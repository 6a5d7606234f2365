import { type Day, dayNumber } from "../../../core/week.ts";
import { ease } from "./noise.ts";
import type { ScarKind } from "./setting.ts";

export type EventKind = ScarKind | "drought";

/** When each event begins, and the archive ends, in days since 1970. */
export type Timeline = Record<EventKind | "last", number>;

/** Four months: time for an event to be confirmed, and to be seen to last, before the archive ends. */
const SETTLING_DAYS = 122;

/** The drought breaks after this many days, and the land greens again over as many more. */
const DRY_DAYS = 60;

/** Dieback keeps to no season, and has run this long when the archive ends. */
const DIEBACK_DAYS = 360;

/** The last time that a date of the year comes round, up to day number `latest`. */
function lastOccurrence(monthAndDay: string, latest: number): number {
  const year = new Date(latest * 86_400_000).getUTCFullYear();
  const day = dayNumber(`${year}-${monthAndDay}`);
  return day <= latest ? day : dayNumber(`${year - 1}-${monthAndDay}`);
}

/** Each event falls in the last year and a half, in its season. */
export function timelineOf(lastDay: Day): Timeline {
  const last = dayNumber(lastDay);
  const drought = lastOccurrence("06-25", last - SETTLING_DAYS - DRY_DAYS);
  return {
    last,
    burn: lastOccurrence("04-18", last - SETTLING_DAYS),
    drought,
    "drought-clearing": drought + DRY_DAYS / 2,
    "stepped-clearing": lastOccurrence("09-20", last - SETTLING_DAYS),
    "greening-clearing": lastOccurrence("04-02", last - SETTLING_DAYS),
    dieback: last - DIEBACK_DAYS,
    "clear-cut": lastOccurrence("03-06", last - SETTLING_DAYS),
    "fresh-clearing": last + 3,
  };
}

/** From 0 in ordinary weather to 1 at the height of the drought. */
export function dryness({ drought }: Timeline, day: number): number {
  return ease(-5, DRY_DAYS / 2, day - drought) * (1 - ease(DRY_DAYS, 2 * DRY_DAYS, day - drought));
}
