import { longestSilenceDays } from "../../../core/products/staleness.ts";
import { productOf } from "../../../core/products/table.ts";
import { roundTo } from "../../../core/rounding.ts";
import { type Day, dayNumber, dayOfTime, today } from "../../../core/week.ts";
import { withQueriesHidden } from "../../../io/net/url.ts";
import { listFailingHosts } from "../../../platform/jobs/failing-hosts.ts";
import { type Backlog, readBacklog } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type DamagedGranule, listDamagedGranules } from "../../ingest/sql/damage.ts";
import {
  countGranules,
  type GranuleCounts,
  type GranuleNote,
  listFailures,
  listGranuleNotes,
  listNewestGranules,
} from "../../ingest/sql/granule-counts.ts";
import { countInfrared, type InfraredCounts, listInfraredFaults } from "../../ingest/sql/infrared-counts.ts";
import { listSources, type Source } from "../../ingest/sql/sources.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import { type Region, zoneNames } from "../../regions/sql/regions.ts";
import { type LayerStatus, layerStatus } from "../../weekly/operations/layer-status.ts";
import { listSetAsideJobs, type SetAsideJob } from "../sql/set-aside.ts";
import { type BackfillProgress, backfillProgress } from "./backfill.ts";

export interface SourceStatus {
  id: number;
  location: string;
  product: string | null;
  from: Day | null;
  to: Day | null;
  schedule: string;
  polled_at: string | null;
  /** Why the last poll failed. */
  error: string | null;
  newest_granule: Day | null;
  age_days: number | null;
  /** It has had nothing new for far longer than its product's revisit. A source with an end date is never stale. */
  stale: boolean;
}

export interface HostStatus {
  host: string;
  error: string;
  since: string;
  next_try: string;
}

export interface RegionStatus {
  region: string;
  simulated: boolean;
  area_ha: number;
  zones: number;
  sensitivity: string;
  min_area_ha: number;
  granules: GranuleCounts;
  failures: (Omit<GranuleNote, "note"> & { cause: string; next_try: string | null })[];
  damaged: DamagedGranule[];
  set_aside: (Omit<SetAsideJob, "nextTry"> & { next_try: string })[];
  waiting: GranuleNote[];
  warnings: GranuleNote[];
  infrared: { enabled: boolean; granules: InfraredCounts; faults: GranuleNote[] };
  sources: SourceStatus[];
  layers: LayerStatus[];
  backlog: Backlog[];
  backfills: BackfillProgress[];
  failing_hosts: HostStatus[];
}

/** The lists are cut at this length. The counts are whole. */
const NOTES_LISTED = 200;

/** For a source that has given no granule: the days that it has been searched, or watched, in vain. */
function daysWithoutGranule({ polledAt, fromDay, addedAt }: Source): number {
  const added = dayOfTime(addedAt);
  return polledAt ? dayNumber(today()) - dayNumber(fromDay ?? added) : 0;
}

function sourceStatus(source: Source, newest: { product: string; day: Day } | undefined, busy: boolean): SourceStatus {
  const age = newest ? dayNumber(today()) - dayNumber(newest.day) : null;
  const product = newest?.product ?? source.product;
  const revisit = product ? productOf({ product, definition: source.definition }).revisitDays : 0;
  const silence = age ?? (busy ? 0 : daysWithoutGranule(source));
  return {
    id: source.id,
    location: withQueriesHidden(source.location),
    product: source.product,
    from: source.fromDay,
    to: source.toDay,
    schedule: source.schedule,
    polled_at: source.polledAt?.toISOString() ?? null,
    error: source.pollError,
    newest_granule: newest?.day ?? null,
    age_days: age,
    stale: source.toDay === null && silence > longestSilenceDays(revisit),
  };
}

export async function regionStatus(sql: Sql, region: Region): Promise<RegionStatus> {
  const newest = await listNewestGranules(sql, region.id);
  const sources = await listSources(sql, region.id);
  const failures = await listFailures(sql, region.id, NOTES_LISTED);
  const setAside = await listSetAsideJobs(sql, region.id, NOTES_LISTED);
  const layers = await listLayers(sql, region.id);
  const granules = await countGranules(sql, { regionId: region.id });
  return {
    region: region.name,
    simulated: region.simulated,
    area_ha: roundTo(region.hectares, 2),
    zones: (await zoneNames(sql, region.id)).length,
    sensitivity: region.sensitivity,
    min_area_ha: region.minAreaHa,
    granules,
    failures: failures.map(({ note, retryAt, ...granule }) => ({
      ...granule,
      cause: note,
      next_try: retryAt?.toISOString() ?? null,
    })),
    damaged: await listDamagedGranules(sql, region.id, NOTES_LISTED),
    set_aside: setAside.map(({ nextTry, ...job }) => ({ ...job, next_try: nextTry.toISOString() })),
    waiting: await listGranuleNotes(sql, region.id, "waiting", NOTES_LISTED),
    warnings: await listGranuleNotes(sql, region.id, "done", NOTES_LISTED),
    infrared: {
      enabled: region.infrared,
      granules: await countInfrared(sql, region.id),
      faults: await listInfraredFaults(sql, region.id, NOTES_LISTED),
    },
    sources: sources.map((source) =>
      sourceStatus(
        source,
        newest.find(({ sourceId }) => sourceId === source.id),
        granules.pending > 0,
      ),
    ),
    layers: await Promise.all(layers.map((layer) => layerStatus(sql, layer))),
    backlog: await readBacklog(sql, region.id),
    backfills: await backfillProgress(sql, region.id),
    failing_hosts: (await listFailingHosts(sql, region.id)).map(({ host, error, since, restingUntil }) => ({
      host,
      error,
      since: since.toISOString(),
      next_try: restingUntil.toISOString(),
    })),
  };
}
