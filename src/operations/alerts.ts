import type { AlertKind, AlertStatus, Direction, Review } from "../core/change/alert.ts";
import type { Shape } from "../core/geo/geometry.ts";
import { roundTo } from "../core/rounding.ts";
import type { Day } from "../core/week.ts";
import type { AlertRow } from "../db/alert-reads.ts";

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
];

/** The middle of a patch's bounds, to about a metre. */
function middleOf({ west, south, east, north }: AlertRow): Pick<AlertRecord, "longitude" | "latitude"> {
  if (west === null || south === null || east === null || north === null) {
    return { longitude: null, latitude: null };
  }
  const longitude = (west + east) / 2 + (west > east ? 180 : 0);
  return {
    longitude: roundTo(longitude > 180 ? longitude - 360 : longitude, 5),
    latitude: roundTo((south + north) / 2, 5),
  };
}

export function alertRecord(row: AlertRow): AlertRecord {
  return {
    id: row.id,
    direction: row.direction,
    status: row.status,
    started_on: row.startedOn,
    confirmed_on: row.confirmedOn,
    area_ha: row.areaHa,
    magnitude: row.magnitude,
    severity: row.severity,
    kind: row.kind,
    zone: row.zoneName,
    ndvi_before: row.ndviBefore,
    ndvi_after: row.ndviAfter,
    steadiness: row.steadiness,
    last_seen_on: row.lastSeenOn,
    ended_on: row.endedOn,
    outcome: row.outcome,
    ...middleOf(row),
    merged_into: row.mergedInto,
    region: row.region,
    product: row.product,
    review: row.review,
    review_note: row.reviewNote,
    reviewed_at: row.reviewedAt?.toISOString() ?? null,
  };
}

export function alertFeature(row: AlertRow): AlertFeature {
  const geometry = row.shape && { type: "MultiPolygon" as const, coordinates: row.shape };
  return { type: "Feature", id: row.id, geometry, properties: alertRecord(row) };
}
