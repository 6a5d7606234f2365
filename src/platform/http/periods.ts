import { UsageError } from "../../core/errors.ts";
import { type Day, type Week, type WeekSpan, weekOf } from "../../core/week.ts";

interface Period {
  first: Day;
  last: Day;
}

export interface Periods {
  from?: Period;
  to?: Period;
}

export function daysOf({ from, to }: Periods): { from?: Day; to?: Day } {
  if (from && to && from.first > to.last) {
    throw new UsageError(`from (${from.first}) is after to (${to.last}): swap them.`);
  }
  return { from: from?.first, to: to?.last };
}

export function weeksOf(periods: Periods): WeekSpan {
  const { from, to } = daysOf(periods);
  return { fromWeek: from ? weekOf(from) : undefined, toWeek: to ? weekOf(to) : undefined };
}

export function oneWeek({ first, last }: Period): Week {
  if (weekOf(first) !== weekOf(last)) {
    throw new UsageError(`week: ${first} to ${last} is more than a week. Give one such as 2024-W26, or a day in it.`);
  }
  return weekOf(first);
}
