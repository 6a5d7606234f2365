/** Chooses the weeks whose images best show an alert. */
import { type Day, WEEKS_PER_YEAR, type Week, weekOf } from "../week.ts";

export interface SeenWeek {
  week: Week;
  /** The share of the alert's area that was clear. */
  coverage: number;
}

export interface AlertDates {
  startedOn: Day;
  confirmedOn: Day | null;
  lastSeenOn: Day;
}

/** How far back the image before may lie. Further back, the ground may have changed for other reasons. */
export const WEEKS_BEFORE = 165;

/** How long after its confirmation the image after may lie. */
export const WEEKS_AFTER = 52;

/** An image is of the best class that any week reaches. Under half, it would show more cloud than ground. */
const CLEAR_SHARES = [0.95, 0.8, 0.5];

/** A year further back is as bad as being this many weeks off the season. */
const WEEKS_PER_YEAR_BACK = 3;

function cheapestClear<Seen extends SeenWeek>(weeks: Seen[], cost: (week: Week) => number): Seen | undefined {
  const share = CLEAR_SHARES.find((least) => weeks.some(({ coverage }) => coverage >= least)) ?? Infinity;
  return weeks.filter(({ coverage }) => coverage >= share).sort((one, other) => cost(one.week) - cost(other.week))[0];
}

function weeksOffSeason(one: Week, other: Week): number {
  const years = (one - other) / WEEKS_PER_YEAR;
  return Math.abs(years - Math.round(years)) * WEEKS_PER_YEAR;
}

/** After: the clear week nearest its confirmation, while it lasted. Before: a clear week at a like time of year. */
export function chooseEvidence<Seen extends SeenWeek>(
  weeks: Seen[],
  alert: AlertDates,
): { before?: Seen; after?: Seen } {
  const start = weekOf(alert.startedOn);
  const end = weekOf(alert.lastSeenOn);
  const settled = weekOf(alert.confirmedOn ?? alert.lastSeenOn);
  const after = cheapestClear(
    weeks.filter(({ week }) => week >= start && week <= end),
    (week) => Math.abs(week - settled),
  );
  const before = cheapestClear(
    weeks.filter(({ week }) => week < start),
    (week) => weeksOffSeason(week, after?.week ?? start) + (WEEKS_PER_YEAR_BACK * (start - week)) / WEEKS_PER_YEAR,
  );
  return { before, after };
}
