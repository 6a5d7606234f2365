/** While a layer is computed again by another method, only what new imagery shows is news. */
import type { AlertFacts } from "../alerts/alert.ts";
import { type Day, dayNumber, type Week, weekOf } from "../week.ts";
import type { FilteredAlert, FollowedStatus, Traits } from "./filter.ts";

export interface MethodChange {
  /** The date of the newest granule whose news had been sent when it began. Null if there was none. */
  lastKnownDay: Day | null;
  /** The weeks that have gained a granule since. */
  newWeeks: Set<Week>;
}

interface AlertChange {
  before: Traits | null;
  alert: FilteredAlert & Pick<AlertFacts, "startedOn">;
}

/** A change that began this shortly before is one that the earlier method had not yet had the imagery to find. */
const RECENT_DAYS = 60;

function isNew({ newWeeks }: MethodChange, day: Day | null): boolean {
  return day !== null && newWeeks.has(weekOf(day));
}

/**
 * Whether the new method confirms at once what the earlier one would have announced a few granules on. Such an alert
 * is news as soon as new imagery shows it, or nobody would ever hear of it.
 */
export function isConfirmedEarly({ lastKnownDay }: MethodChange, { before, alert }: AlertChange): boolean {
  const isRecent = lastKnownDay !== null && dayNumber(lastKnownDay) - dayNumber(alert.startedOn) <= RECENT_DAYS;
  const wasUndecided = before === null ? isRecent : before.status === "provisional" || before.withheld === true;
  return alert.status === "confirmed" && wasUndecided;
}

/** Whether an alert that was confirmed early must still wait for new imagery. */
export function isWithheld(method: MethodChange, change: AlertChange): boolean {
  return isConfirmedEarly(method, change) && !isShownAnew(method, change, "confirmed");
}

/** Whether new imagery, and not the method, brought the alert to this status. */
export function isShownAnew(method: MethodChange, change: AlertChange, status: FollowedStatus | "retracted"): boolean {
  const { before, alert } = change;
  const isSeenAnew = isNew(method, alert.lastSeenOn);
  switch (status) {
    case "provisional":
      return isSeenAnew;
    case "confirmed":
      return isNew(method, alert.confirmedOn) || (isSeenAnew && isConfirmedEarly(method, change));
    case "ended":
      return isNew(method, alert.endedOn);
    case "retracted":
      // The next granule often undoes a provisional alert, and seldom a confirmed one.
      return isSeenAnew || (before?.status === "provisional" && method.newWeeks.size > 0);
  }
}
