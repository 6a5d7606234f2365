/** What a subscriber wants to hear of, and whether a change in an alert is news to them. */
import type { AlertFacts, AlertKind, AlertStatus, Direction } from "../alerts/alert.ts";
import { isNotable } from "../alerts/notable.ts";
import type { Cause } from "../change/cause.ts";
import { UNKNOWN_COVER } from "../objects/earlier-cover.ts";
import { type Day, dayNumber } from "../week.ts";

/** A retraction is not among them: it goes to whoever was told of the alert. */
export const FOLLOWED_STATUSES = ["provisional", "confirmed", "ended"] as const;
export type FollowedStatus = (typeof FOLLOWED_STATUSES)[number];

/** A 16-day composite is dated by its first day, and it or a Landsat scene can be published weeks after its last. */
export const DEFAULT_MAX_AGE_DAYS = 60;

/** A century, which is older than any satellite. */
export const LONGEST_MAX_AGE_DAYS = 36_500;

export interface Filter {
  kinds: AlertKind[];
  directions: Direction[];
  statuses: FollowedStatus[];
  min_severity: number;
  min_area_ha: number;
  /** Empty for any. */
  land_covers: string[];
  causes: Cause[];
  /** True leaves out routine patches, and whatever is part of another alert. */
  notable: boolean;
  max_age_days: number;
  /** Whether to tell when the watching of a region stops, and when it resumes. */
  watch_status: boolean;
}

/** What a filter looks at that can change during an alert's life. `markEvaluated` keeps a copy of each. */
export interface Traits {
  status: AlertStatus;
  severity: number;
  areaHa: number;
  landCover: string | null;
  cause: Cause;
  partOf: number | null;
  /** A change of method confirmed it, and nobody has been told yet. */
  withheld?: boolean;
}

export type FilteredAlert = Traits & Pick<AlertFacts, "kind" | "direction" | "confirmedOn" | "endedOn" | "lastSeenOn">;

/** A spell that is part of another alert stands in for it to someone who does not follow that kind, or they would hear nothing. */
function isNotableTo({ kinds }: Filter, alert: FilteredAlert): boolean {
  const leader = alert.cause === "weather" ? "region" : "patch";
  return isNotable(alert) || (alert.kind !== "patch" && alert.cause !== "cropping" && !kinds.includes(leader));
}

function matches(filter: Filter, alert: FilteredAlert): boolean {
  return (
    filter.kinds.includes(alert.kind) &&
    filter.directions.includes(alert.direction) &&
    (filter.land_covers.length === 0 || filter.land_covers.includes(alert.landCover ?? UNKNOWN_COVER)) &&
    filter.causes.includes(alert.cause) &&
    (!filter.notable || isNotableTo(filter, alert)) &&
    alert.severity >= filter.min_severity &&
    alert.areaHa >= filter.min_area_ha
  );
}

/** An alert that has ended was also confirmed, even if both came in one poll. */
function hasReached({ status }: Traits, wanted: FollowedStatus): boolean {
  return status === wanted || (status === "ended" && wanted === "confirmed");
}

/** The date of the imagery that makes it news: where it reached the status, or else where it was seen to have grown. */
function dayOfNews(alert: FilteredAlert, status: FollowedStatus, grown: boolean): Day {
  const reachedOn = { provisional: null, confirmed: alert.confirmedOn, ended: alert.endedOn }[status];
  return grown || reachedOn === null ? alert.lastSeenOn : reachedOn;
}

/**
 * The statuses to announce, in order. Only coming to match is news, so a new subscription does not hear of alerts that
 * matched before it. `before` is null for a new alert, and `notified` is what the subscriber has heard of this one.
 */
export function newsOf(
  filter: Filter,
  change: { before: Traits | null; alert: FilteredAlert },
  notified: FollowedStatus[],
  today: Day,
): FollowedStatus[] {
  const { before, alert } = change;
  if (!matches(filter, alert)) {
    return [];
  }
  const matchedBefore = before !== null && !before.withheld && matches(filter, { ...alert, ...before });
  return filter.statuses.filter((status) => {
    const heard = status === "provisional" ? notified.length > 0 : notified.includes(status);
    const reachedBefore = before !== null && hasReached(before, status);
    const age = dayNumber(today) - dayNumber(dayOfNews(alert, status, reachedBefore));
    return hasReached(alert, status) && !heard && !(reachedBefore && matchedBefore) && age <= filter.max_age_days;
  });
}
