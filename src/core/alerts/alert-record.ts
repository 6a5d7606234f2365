import type { Cause } from "../change/cause.ts";
import type { Shape } from "../geo/geometry.ts";
import type { Day } from "../week.ts";
import type { AlertKind, AlertStatus, Direction, Review } from "./alert.ts";

/** An alert as users and programs get it. `docs/alerts.md` defines each field. */
export type AlertRecord = {
  id: number;
  direction: Direction;
  status: AlertStatus;
  started_on: Day;
  confirmed_on: Day | null;
  area_ha: number;
  magnitude: number;
  severity: number;
  kind: AlertKind;
  zone: string | null;
  ndvi_before: number;
  ndvi_after: number;
  steadiness: number | null;
  last_seen_on: Day;
  ended_on: Day | null;
  outcome: string | null;
  longitude: number | null;
  latitude: number | null;
  merged_into: number | null;
  region: string;
  product: string;
  review: Review;
  review_note: string | null;
  reviewed_at: string | null;
  land_cover: string | null;
  cause: Cause;
  part_of: number | null;
  parts: number;
};

export interface AlertFeature {
  type: "Feature";
  id: number;
  geometry: { type: "MultiPolygon"; coordinates: Shape } | null;
  properties: AlertRecord;
}

export const ALERT_COLUMNS: (keyof AlertRecord)[] = [
  "id",
  "direction",
  "status",
  "started_on",
  "confirmed_on",
  "area_ha",
  "magnitude",
  "severity",
  "kind",
  "zone",
  "ndvi_before",
  "ndvi_after",
  "steadiness",
  "last_seen_on",
  "ended_on",
  "outcome",
  "longitude",
  "latitude",
  "merged_into",
  "region",
  "product",
  "review",
  "review_note",
  "reviewed_at",
  "land_cover",
  "cause",
  "part_of",
  "parts",
];
