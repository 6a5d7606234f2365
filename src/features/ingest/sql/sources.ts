import type { Day } from "../../../core/week.ts";
import type { Dates } from "../../../io/catalog/catalog.ts";
import { presetNamed } from "../../../io/catalog/presets.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import { hostOf } from "../../../io/net/host.ts";
import { planetaryComputerSearch } from "../../../io/net/planetary-computer.ts";
import { withQueriesHidden } from "../../../io/net/url.ts";
import { queueJobsIfAbsent } from "../../../platform/jobs/queue.ts";
import { insertRows, type Sql, storable } from "../../../platform/postgres/sql.ts";

/** A poll that has listed only some of its dates. */
export interface UnfinishedPoll {
  /** What it has still to list. */
  dates: Dates[];
  /** Whether it is over all the source's dates. */
  sweep: boolean;
  /** In milliseconds since 1970. */
  begunAt: number;
}

export interface Source extends SourceSettings {
  id: number;
  regionId: number;
  addedAt: Date;
  /** When a poll last ran to its end. */
  polledAt: Date | null;
  /** When a poll over all its dates last did. */
  sweptAt: Date | null;
  pollError: string | null;
  unfinishedPoll: UnfinishedPoll | null;
}

export function listSources(sql: Sql, regionId?: number): Promise<Source[]> {
  return sql.rows<Source>("select * from sources where $1::integer is null or region_id = $1 order by id", [regionId]);
}

export async function findSource(sql: Sql, id: number): Promise<Source | undefined> {
  const [source] = await sql.rows<Source>("select * from sources where id = $1", [id]);
  return source;
}

/** Saving a source again changes its dates, schedule and access. */
export async function saveSource(sql: Sql, regionId: number, settings: SourceSettings): Promise<Source> {
  const [source] = await insertRows<Source>(
    sql,
    "sources",
    [{ regionId, ...settings, access: settings.access ?? {} }],
    `on conflict (region_id, location, product) do update
       set from_day = excluded.from_day, to_day = excluded.to_day, schedule = excluded.schedule,
         access = excluded.access, polled_at = null, swept_at = null, unfinished_poll = null
     returning *`,
  );
  return source;
}

function hostOfSource({ location, access }: Source): string | null {
  return hostOf({ href: presetNamed(location) ? planetaryComputerSearch() : location, access });
}

/** A first poll holds up the region's other work, since the grid is chosen from all that it finds. */
export async function queuePolls(sql: Sql, sources: Source[]): Promise<void> {
  await queueJobsIfAbsent(
    sql,
    sources.map((source) => ({
      stage: "poll",
      key: String(source.id),
      regionId: source.regionId,
      payload: { sourceId: source.id },
      holds: source.polledAt === null,
      host: hostOfSource(source),
    })),
  );
}

export async function recordPollFault(sql: Sql, id: number, error: string): Promise<void> {
  await sql.rows("update sources set poll_error = $2 where id = $1", [id, storable(withQueriesHidden(error))]);
}

/** Unless the source was added again meanwhile with other dates, which are still to be listed. */
async function updateIfSameDates(sql: Sql, source: Source, changes: string, value: unknown): Promise<void> {
  await sql.rows(
    `update sources set ${changes} where id = $1 and (from_day, to_day) is not distinct from ($3::date, $4::date)`,
    [source.id, value, source.fromDay, source.toDay],
  );
}

/** Moves the checkpoint. */
export function recordPoll(sql: Sql, source: Source, swept: boolean): Promise<void> {
  const changes = "polled_at = now(), swept_at = case when $2 then now() else swept_at end";
  return updateIfSameDates(sql, source, `${changes}, poll_error = null, unfinished_poll = null`, swept);
}

export function recordUnfinishedPoll(sql: Sql, source: Source, poll: UnfinishedPoll): Promise<void> {
  return updateIfSameDates(sql, source, "unfinished_poll = $2", poll);
}

/** How many granules a source has listed, and the date of the newest. */
export async function readSourceTotals(sql: Sql, id: number): Promise<{ granules: number; newest: Day | null }> {
  const [totals] = await sql.rows<{ granules: number; newest: Day | null }>(
    "select count(*) as granules, max(day) as newest from granules where source_id = $1",
    [id],
  );
  return totals;
}
