import type { AlertFacts, AlertKind, AlertStatus, Direction, Review } from "../core/change/alert.ts";
import type { Box, Shape } from "../core/geo/geometry.ts";
import type { Day } from "../core/week.ts";
import type { Sql } from "./sql.ts";

export interface AlertRow extends Omit<AlertFacts, "status" | "shape"> {
  id: number;
  layerId: number;
  status: AlertStatus;
  region: string;
  product: string;
  zoneName: string | null;
  west: number | null;
  south: number | null;
  east: number | null;
  north: number | null;
  mergedInto: number | null;
  updatedAt: Date;
  review: Review;
  reviewNote: string | null;
  reviewedAt: Date | null;
  /** Only if asked for. A spell has the outline of its region or zone. */
  shape: Shape | null;
}

/** Every field narrows the list. */
export interface AlertFilter {
  ids?: number[];
  regionId?: number;
  product?: string;
  kinds?: AlertKind[];
  statuses?: AlertStatus[];
  reviews?: Review[];
  direction?: Direction;
  zone?: number;
  /** On the date that it started. */
  from?: Day;
  to?: Day;
  minSeverity?: number;
  minAreaHa?: number;
  /** Only patches can meet a box. */
  box?: Box;
}

export interface AlertPage {
  order?: "severity" | "newest" | "area";
  limit?: number;
  offset?: number;
  withShapes?: boolean;
}

const ORDERS = {
  severity: "severity desc, area_ha desc",
  newest: "started_on desc, severity desc",
  area: "area_ha desc",
};

const JOINED = `alerts a join layers l on l.id = a.layer_id join regions r on r.id = l.region_id
  left join zones z on z.region_id = r.id and z.zone = a.zone left join alert_reviews v on v.alert_id = a.id`;

const REVIEW = "coalesce(v.review, 'unreviewed')";

function whereOf(filter: AlertFilter): { where: string; values: unknown[] } {
  const values: unknown[] = [];
  const bind = (value: unknown): string => `$${values.push(value)}`;
  const tests: [string, unknown][] = [
    ["a.id = any(?)", filter.ids],
    ["r.id = ?", filter.regionId],
    ["l.product = ?", filter.product],
    ["a.kind = any(?)", filter.kinds],
    ["a.status = any(?)", filter.statuses],
    [`${REVIEW} = any(?)`, filter.reviews],
    ["a.direction = ?", filter.direction],
    ["a.zone = ?", filter.zone],
    ["a.started_on >= ?", filter.from],
    ["a.started_on <= ?", filter.to],
    ["a.severity >= ?::float8", filter.minSeverity],
    ["a.area_ha >= ?", filter.minAreaHa],
  ];
  const clauses = tests.flatMap(([test, value]) => (value === undefined ? [] : test.replace("?", () => bind(value))));
  if (filter.box) {
    const [west, south, east, north] = filter.box.map((edge) => `${bind(edge)}::float8`);
    // Either box may cross the antimeridian, and each that does excuses one of the two tests of longitude.
    const passed = `(a.east >= ${west})::int + (a.west <= ${east})::int + (a.west > a.east)::int + (${west} > ${east})::int`;
    clauses.push(`a.north >= ${south} and a.south <= ${north} and ${passed} >= 2`);
  }
  return { where: clauses.join(" and ") || "true", values };
}

export function queryAlerts(sql: Sql, filter: AlertFilter, page: AlertPage = {}): Promise<AlertRow[]> {
  const { where, values } = whereOf(filter);
  return sql.rows<AlertRow>(
    `select a.id, layer_id, kind, direction, status, a.zone, started_on, confirmed_on, ended_on, last_seen_on, outcome, area_ha,
       ndvi_before, ndvi_after, magnitude, steadiness, severity, west, south, east, north, merged_into, updated_at,
       ${REVIEW} as review, review_note, reviewed_at,
       r.name as region, l.product, z.name as zone_name, ${page.withShapes ? "coalesce(a.shape, z.shape, r.shape)" : "null"} as shape
     from ${JOINED} where ${where} order by ${ORDERS[page.order ?? "severity"]}, started_on, west, south, a.id
     limit $${values.length + 1} offset $${values.length + 2}`,
    [...values, page.limit, page.offset],
  );
}

export async function countAlerts(sql: Sql, filter: AlertFilter): Promise<number> {
  const { where, values } = whereOf(filter);
  const [{ count }] = await sql.rows<{ count: number }>(`select count(*) from ${JOINED} where ${where}`, values);
  return count;
}
