import { roundTo } from "../../../core/rounding.ts";
import { type Day, formatWeek, type Week, weekOf, weekStart } from "../../../core/week.ts";
import { type Flag, LEAST_SHARE_SEEN } from "../../../core/weekly/condition.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer, Layer } from "../../regions/sql/layers.ts";
import { nameOfZone, zoneNames } from "../../regions/sql/regions.ts";
import { findLatestClearWeek, type Lacks, queryWeeks, type WeekRow } from "../sql/weeks.ts";

/** A weekly row as users and programs get it. `docs/weekly.md` defines each figure. */
export type WeeklyRecord = {
  week: string;
  start: Day;
  ndvi_mean: number | null;
  pixels: number;
  coverage: number;
  pooled_mean: number | null;
  anomaly: number | null;
  flag: Flag;
  ndvi_std: number | null;
  ndvi_p10: number | null;
  ndvi_p50: number | null;
  ndvi_p90: number | null;
  expected: number | null;
  usual_spread: number | null;
  z_score: number | null;
  vci: number | null;
  below_normal: number | null;
  above_normal: number | null;
  granules: number;
  /** Null for the whole region. */
  zone: string | null;
  product: string;
  nbr_mean: number | null;
  nbr_pixels: number;
  ndmi_mean: number | null;
  ndmi_pixels: number;
  lacks: Lacks;
};

export const WEEKLY_COLUMNS: (keyof WeeklyRecord)[] = [
  "week",
  "start",
  "ndvi_mean",
  "pixels",
  "coverage",
  "pooled_mean",
  "anomaly",
  "flag",
  "ndvi_std",
  "ndvi_p10",
  "ndvi_p50",
  "ndvi_p90",
  "expected",
  "usual_spread",
  "z_score",
  "vci",
  "below_normal",
  "above_normal",
  "granules",
  "zone",
  "product",
  "nbr_mean",
  "nbr_pixels",
  "ndmi_mean",
  "ndmi_pixels",
  "lacks",
];

/** Working these out costs more than all the rest of a record, and a century has only some thousand weeks. */
const labels = new Map<Week, Pick<WeeklyRecord, "week" | "start">>();

function labelsOf(week: Week): Pick<WeeklyRecord, "week" | "start"> {
  const known = labels.get(week) ?? { week: formatWeek(week), start: weekStart(week) };
  labels.set(week, known);
  return known;
}

export function weeklyRecord(row: WeekRow, zone: string | null, product: string): WeeklyRecord {
  const { week, start } = labelsOf(row.week);
  return {
    week,
    start,
    ndvi_mean: row.ndviMean,
    pixels: row.pixels,
    coverage: row.coverage,
    pooled_mean: row.pooledMean,
    anomaly: row.anomaly,
    flag: row.flag,
    ndvi_std: row.ndviStd,
    ndvi_p10: row.ndviP10,
    ndvi_p50: row.ndviP50,
    ndvi_p90: row.ndviP90,
    expected: row.ndviMean === null || row.anomaly === null ? null : roundTo(row.ndviMean - row.anomaly, 4),
    usual_spread: row.usualSpread,
    z_score: row.zScore,
    vci: row.vci,
    below_normal: row.belowNormal,
    above_normal: row.aboveNormal,
    granules: row.granules,
    zone,
    product,
    nbr_mean: row.nbrMean,
    nbr_pixels: row.nbrPixels,
    ndmi_mean: row.ndmiMean,
    ndmi_pixels: row.ndmiPixels,
    lacks: row.lacks,
  };
}

export interface WeeklyQuery {
  /** The whole region and every zone, if absent. */
  zone?: number;
  /** The weeks that hold these days are included. */
  from?: Day;
  to?: Day;
}

export async function weeklyRecords(sql: Sql, layer: GriddedLayer, query: WeeklyQuery): Promise<WeeklyRecord[]> {
  const { zone, from, to } = query;
  const span = { fromWeek: from ? weekOf(from) : undefined, toWeek: to ? weekOf(to) : undefined };
  const [rows, names, own] = await Promise.all([
    queryWeeks(sql, layer.id, { zone, ...span }),
    zone === undefined ? zoneNames(sql, layer.regionId) : [],
    zone ? nameOfZone(sql, layer.regionId, zone) : null,
  ]);
  return rows.map((row) => weeklyRecord(row, names[row.zone - 1] ?? own, layer.product));
}

export function latestClearWeek(sql: Sql, layer: Layer): Promise<Week | undefined> {
  return findLatestClearWeek(sql, layer.id, LEAST_SHARE_SEEN);
}
