import type { AlertFeature, AlertRecord } from "../../../core/alerts/alert-record.ts";
import { roundTo } from "../../../core/rounding.ts";
import type { AlertRow } from "../sql/alerts.ts";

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
    land_cover: row.landCover,
    cause: row.cause,
    part_of: row.partOf,
    parts: row.parts,
  };
}

export function alertFeature(row: AlertRow): AlertFeature {
  const geometry = row.shape && { type: "MultiPolygon" as const, coordinates: row.shape };
  return { type: "Feature", id: row.id, geometry, properties: alertRecord(row) };
}
