import { dayNumber, isoYear } from "../../../src/core/week.ts";
import { MONTHS } from "../words/format.ts";

export interface TimeTick {
  /** In weeks, where a whole number is a week's Thursday. */
  value: number;
  label: string;
}

const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120];
const WEEKS_PER_MONTH = 4.348;

/** The starts of months or years between two weeks, no more than about `most` of them. */
export function timeTicks(first: number, last: number, most: number): TimeTick[] {
  const step = MONTH_STEPS.find((months) => (last - first) / (months * WEEKS_PER_MONTH) <= most) ?? 240;
  const ticks: TimeTick[] = [];
  const start = Math.floor((1970 * 12 + first / WEEKS_PER_MONTH - 1) / step) * step;
  for (let month = start; ; month += step) {
    const year = Math.floor(month / 12);
    const value = dayNumber(`${year}-${String((month % 12) + 1).padStart(2, "0")}-01`) / 7;
    if (!(value <= last)) {
      return ticks;
    }
    if (value >= first) {
      // Within one year, no January is there to name it.
      const needsYear = ticks.length === 0 && isoYear(Math.round(last)) === year;
      const name = needsYear ? `${MONTHS[month % 12]} ${year}` : MONTHS[month % 12];
      ticks.push({ value, label: month % 12 === 0 ? String(year) : name });
    }
  }
}
