import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { type Day, WEEKS_PER_YEAR } from "../../../core/week.ts";
import { LEAST_SHARE_SEEN } from "../../../core/weekly/condition.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type AlertFilter, countOpenAlerts, type OpenAlerts } from "../../alerts/sql/alerts.ts";
import type { GranuleCounts } from "../../ingest/sql/granule-counts.ts";
import { chooseLayer, type Layer } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";
import { latestClearWeek, type WeeklyRecord, weeklyRecord } from "../../weekly/operations/weekly.ts";
import { queryWeeks } from "../../weekly/sql/weeks.ts";
import type { RegionStatus } from "./status.ts";

type AlertCounts = Omit<OpenAlerts, "topSeverity"> & { top_severity: number | null };

/** Whether a region is all right, at a glance. */
export interface RegionOverview {
  name: string;
  simulated: boolean;
  area_ha: number;
  product: string | null;
  latest: WeeklyRecord | null;
  sparkline: Pick<WeeklyRecord, "week" | "start" | "ndvi_mean" | "expected" | "flag">[];
  open_alerts: AlertCounts;
  notable_alerts: AlertCounts;
  watching: boolean;
  note: string | null;
  newest_granule: Day | null;
  age_days: number | null;
  stale: boolean;
  source_error: string | null;
  granules: GranuleCounts;
  backlog_jobs: number;
  stuck_jobs: number;
  damaged_granules: number;
  backfills: RegionStatus["backfills"];
  failing_hosts: RegionStatus["failing_hosts"];
}

async function lastClearYear(sql: Sql, layer: Layer): Promise<WeeklyRecord[]> {
  const toWeek = await latestClearWeek(sql, layer);
  if (toWeek === undefined) {
    return [];
  }
  const fromWeek = toWeek - Math.round(WEEKS_PER_YEAR);
  const rows = await queryWeeks(sql, layer.id, { zone: WHOLE_REGION, fromWeek, toWeek });
  return rows
    .filter((row) => row.coverage >= LEAST_SHARE_SEEN || row.week === toWeek)
    .map((row) => weeklyRecord(row, null, layer.product));
}

async function alertCounts(sql: Sql, filter: AlertFilter): Promise<AlertCounts> {
  const { topSeverity, ...counts } = await countOpenAlerts(sql, filter);
  return { ...counts, top_severity: topSeverity };
}

export async function regionOverview(sql: Sql, region: Region, status: RegionStatus): Promise<RegionOverview> {
  const layer = await chooseLayer(sql, region);
  const year = layer ? await lastClearYear(sql, layer) : [];
  const shown = status.layers.find(({ product }) => product === layer?.product);
  const [freshest] = status.sources
    .filter((source) => source.age_days !== null)
    .sort((one, other) => Number(one.age_days) - Number(other.age_days));
  return {
    name: region.name,
    simulated: region.simulated,
    area_ha: status.area_ha,
    product: layer?.product ?? null,
    latest: year.at(-1) ?? null,
    sparkline: year.map(({ week, start, ndvi_mean, expected, flag }) => ({ week, start, ndvi_mean, expected, flag })),
    open_alerts: await alertCounts(sql, { regionId: region.id }),
    notable_alerts: await alertCounts(sql, { regionId: region.id, notable: true }),
    watching: shown?.watching ?? false,
    note: shown ? shown.note : "No imagery has been processed yet.",
    newest_granule: freshest?.newest_granule ?? null,
    age_days: freshest?.age_days ?? null,
    stale: status.sources.some((source) => source.stale),
    source_error: status.sources.find((source) => source.error !== null)?.error ?? null,
    granules: status.granules,
    backlog_jobs: status.backlog.reduce((sum, { stage, jobs }) => sum + (stage === "poll" ? 0 : jobs), 0),
    // A poll's fault is the source's, and messages are held back only for another.
    stuck_jobs: status.backlog.reduce(
      (sum, { stage, stuck }) => sum + (stage === "poll" || stage === "notify" ? 0 : stuck),
      0,
    ),
    damaged_granules: status.damaged.length,
    backfills: status.backfills,
    failing_hosts: status.failing_hosts,
  };
}
