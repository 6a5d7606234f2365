import type { AlertFacts, AlertKind, AlertStatus, Direction, Review } from "../../../core/alerts/alert.ts";
import { ROUTINE_CAUSES } from "../../../core/alerts/notable.ts";
import type { Cause } from "../../../core/change/cause.ts";
import type { Box, Shape } from "../../../core/geo/geometry.ts";
import { UNKNOWN_COVER } from "../../../core/objects/earlier-cover.ts";
import type { Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface AlertRow extends Omit<AlertFacts, "status" | "shape"> {
  id: number;
  layerId: number;
  status: AlertStatus;
  region: string;
  product: string;
  zoneName: string | null;
  landCover: string | null;
  west: number | null;
  south: number | null;
  east: number | null;
  north: number | null;
  mergedInto: number | null;
  partOf: number | null;
  /** How many alerts are part of it. */
  parts: number;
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
  causes?: Cause[];
  /** True leaves out routine patches, and whatever is part of another alert. */
  notable?: boolean;
  partOf?: number;
  zone?: number;
  /** Classes, and perhaps `UNKNOWN_COVER`. */
  landCovers?: string[];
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

const NOTABLE = `(a.part_of is null and not (a.kind = 'patch' and a.cause = any('{${ROUTINE_CAUSES}}')))`;

export const NOT_DISMISSED: Review[] = ["unreviewed", "acknowledged"];

/** For the lists that show only patches unless asked. Notable alerts, and an alert's parts, are of any kind. */
export function defaultKinds({ notable, partOf }: Pick<AlertFilter, "notable" | "partOf">): AlertKind[] | undefined {
  return notable || partOf !== undefined ? undefined : ["patch"];
}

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
    ["a.cause = any(?)", filter.causes],
    [`${NOTABLE} = ?`, filter.notable || undefined],
    ["a.part_of = ?", filter.partOf],
    ["a.zone = ?", filter.zone],
    [`coalesce(a.land_cover, '${UNKNOWN_COVER}') = any(?)`, filter.landCovers],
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
       ndvi_before, ndvi_after, magnitude, steadiness, severity, cause, land_cover, west, south, east, north, merged_into, updated_at,
       part_of, (select count(*) from alerts part where part.part_of = a.id) as parts, ${REVIEW} as review, review_note, reviewed_at,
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

export interface AlertEventRow {
  status: AlertStatus;
  observedOn: Day;
  areaHa: number;
  recordedAt: Date;
}

export function listAlertEvents(sql: Sql, alertId: number): Promise<AlertEventRow[]> {
  return sql.rows(
    "select status, observed_on, area_ha, recorded_at from alert_events where alert_id = $1 order by id",
    [alertId],
  );
}

export interface OpenAlerts {
  total: number;
  provisional: number;
  confirmed: number;
  losses: number;
  unreviewed: number;
  topSeverity: number | null;
}

/** An alert is open while it is provisional or confirmed, and nobody has dismissed it. */
export async function countOpenAlerts(sql: Sql, filter: AlertFilter): Promise<OpenAlerts> {
  const { where, values } = whereOf({ ...filter, statuses: ["provisional", "confirmed"], reviews: NOT_DISMISSED });
  const [counts] = await sql.rows<OpenAlerts>(
    `select count(*) as total, count(*) filter (where status = 'provisional') as provisional,
       count(*) filter (where status = 'confirmed') as confirmed, count(*) filter (where direction = 'loss') as losses,
       count(*) filter (where v.review is null) as unreviewed, max(severity) as top_severity
     from ${JOINED} where ${where}`,
    values,
  );
  return counts;
}

/** The bounds of all patches, with no regard for the antimeridian. Undefined if there are none. */
export async function readAlertExtent(sql: Sql): Promise<Box | undefined> {
  const [{ box }] = await sql.rows<{ box: Box | null[] }>(
    `select array[min(case when west > east then -180 else west end), min(south),
       max(case when west > east then 180 else east end), max(north)] as box from alerts`,
  );
  return box[0] === null ? undefined : (box as Box);
}

/** The classes of one region's model, or of all the regions' models. */
export async function listClasses(sql: Sql, regionId?: number): Promise<string[]> {
  const rows = await sql.rows<{ name: string }>(
    "select distinct unnest(classes) as name from models where $1::integer is null or region_id = $1 order by 1",
    [regionId],
  );
  return rows.map((row) => row.name);
}
