import type { Cause } from "../change/cause.ts";
import type { Shape } from "../geo/geometry.ts";
import type { Day } from "../week.ts";

export const ALERT_KINDS = ["patch", "region", "zone"] as const;
export const ALERT_STATUSES = ["provisional", "confirmed", "ended", "retracted"] as const;
export const DIRECTIONS = ["loss", "gain"] as const;
export const REVIEWS = ["unreviewed", "acknowledged", "dismissed"] as const;

/** A patch of pixels that changed together, or a spell of abnormal weeks in a whole region or in one zone. */
export type AlertKind = (typeof ALERT_KINDS)[number];
export type AlertStatus = (typeof ALERT_STATUSES)[number];
export type Direction = (typeof DIRECTIONS)[number];

/** What a person made of an alert. It has no bearing on its status. */
export type Review = (typeof REVIEWS)[number];

/** All that the imagery says of a standing alert. Dates are those of acquisitions. */
export interface AlertFacts {
  kind: AlertKind;
  direction: Direction;
  status: Exclude<AlertStatus, "retracted">;
  cause: Cause;
  /** The zone that holds most of it, or 0 for none. */
  zone: number;
  startedOn: Day;
  confirmedOn: Day | null;
  endedOn: Day | null;
  lastSeenOn: Day;
  outcome: "recovered" | "new-normal" | null;
  areaHa: number;
  /** What was expected, and what was seen, while the change lasted. */
  ndviBefore: number;
  ndviAfter: number;
  /** The size of the change in NDVI, always positive. */
  magnitude: number;
  /** From 0 to 1: how dependable the cover was before. Null for a spell. */
  steadiness: number | null;
  /** From 0 to 100. */
  severity: number;
  /** Null for a spell, whose outline is its region's or zone's. */
  shape: Shape | null;
}
