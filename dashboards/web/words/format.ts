/** Numbers and dates as people read them. Days are in UTC, as the imagery's are. */
import { type Day, dayNumber, today, type Week, weekEnd, weekStart } from "../../../src/core/week.ts";
import {
  dateOf as date,
  dayAndMonth,
  hectares,
  MONTH_NAMES as MONTHS,
  counted as plural,
} from "../../../src/core/wording.ts";

export { date, dayAndMonth, hectares, MONTHS, plural };

/** Stands in for a figure that does not exist. */
export const NONE = "–";

export function count(value: number): string {
  return value.toLocaleString("en");
}

export function decimal(value: number | null | undefined, digits: number = 2): string {
  if (value === null || value === undefined) {
    return NONE;
  }
  return value
    .toFixed(digits)
    .replace(/^-(?=[0.]+$)/, "")
    .replace("-", "−");
}

export function signed(value: number | null | undefined, digits: number = 2): string {
  const text = decimal(value, digits);
  return /^[\d.]*[1-9]/.test(text) ? `+${text}` : text;
}

/** Never rounds a part up to the whole, or down to nothing. */
export function percent(share: number): string {
  if (share > 0 && share < 0.01) {
    return "under 1%";
  }
  return `${share < 1 ? Math.min(99, Math.round(100 * share)) : 100}%`;
}

/** Such as `4–10 Mar 2024`. */
export function weekDates(week: Week): string {
  const [first, last] = [weekStart(week), weekEnd(week)];
  if (first.slice(0, 7) === last.slice(0, 7)) {
    return `${Number(first.slice(8))}–${date(last)}`;
  }
  return `${first.slice(0, 4) === last.slice(0, 4) ? dayAndMonth(first) : date(first)} – ${date(last)}`;
}

export function daysSince(day: Day): number {
  return dayNumber(today()) - dayNumber(day);
}

export function duration(days: number): string {
  if (days < 21) {
    return plural(days, "day");
  }
  if (days < 70) {
    return plural(Math.round(days / 7), "week");
  }
  return days < 700 ? plural(Math.round(days / 30.44), "month") : plural(Math.round(days / 365.25), "year");
}

export function ago(day: Day): string {
  const days = daysSince(day);
  return days < 1 ? "today" : `${duration(days)} ago`;
}

/** A moment, in the reader's own time zone. */
export function moment(timestamp: string): string {
  const at = new Date(timestamp);
  const time = at.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });
  return `${at.getDate()} ${MONTHS[at.getMonth()]} ${at.getFullYear()}, ${time}`;
}

/** To about ten metres. */
export function place([longitude, latitude]: readonly number[]): string {
  const east = ((((longitude + 180) % 360) + 360) % 360) - 180;
  const degrees = (value: number, sides: string): string =>
    `${Math.abs(value).toFixed(4)}° ${sides[value < 0 ? 1 : 0]}`;
  return `${degrees(latitude, "NS")}, ${degrees(east, "EW")}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
