/** Whether a region is really being watched, and who has been told that it is not. */
import type { StopReason } from "../../../core/notify/content.ts";
import { RANKS, type StageName } from "../../../core/stages.ts";
import type { Day } from "../../../core/week.ts";
import { LEAST_SHARE_SEEN } from "../../../core/weekly/condition.ts";
import { STUCK_ATTEMPTS } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

/** The regions that some enabled subscription wants to hear of in this way. */
export async function listFollowedRegions(sql: Sql): Promise<number[]> {
  const rows = await sql.rows<{ id: number }>(
    `select id from regions r where exists (
       select from subscriptions
       where coalesce(region_id, r.id) = r.id and disabled_because is null and (filter ->> 'watch_status')::boolean
     )`,
  );
  return rows.map((row) => row.id);
}

export interface WaitingWork {
  stage: StageName;
  /** Set if it is stuck, or its host keeps failing. */
  fault: string | null;
}

/** The first job of each of the region's lanes that its alerts depend on, the earliest stage first. */
export function listWaitingWork(sql: Sql, regionId: number): Promise<WaitingWork[]> {
  return sql.rows<WaitingWork>(
    `select stage, coalesce(h.error, case when attempts >= $2 then l.error end) as fault
     from lanes l left join failing_hosts h using (host) where region_id = $1 and holds and rank <= $3 order by rank`,
    [regionId, STUCK_ATTEMPTS, RANKS.notify],
  );
}

/** Why the newest granule failed, if all of the newest so many have. */
export async function findRunOfFailures(sql: Sql, regionId: number, count: number): Promise<string | undefined> {
  const newest = await sql.rows<{ state: string; note: string }>(
    `select state, note from granules join layers l on l.id = layer_id
     where region_id = $1 and state not in ('waiting', 'outside') order by day desc limit $2`,
    [regionId, count],
  );
  return newest.filter(({ state }) => state === "failed").length === count ? newest[0].note : undefined;
}

/** The latest day since which the clear views of some product add up to a usable share of the region. */
export async function findLastUsableDay(sql: Sql, regionId: number): Promise<Day | null> {
  const [{ day }] = await sql.rows<{ day: Day | null }>(
    `select max(last_day) as day from layers l, lateral (
       select last_day from (
         select last_day, sum(coverage) over (order by week desc) as seen from weeks where layer_id = l.id and zone = 0
       ) since where seen >= $2 limit 1
     ) usable where region_id = $1`,
    [regionId, LEAST_SHARE_SEEN],
  );
  return day;
}

/** Gives the time since which the region has been seen stuck. */
export async function noteStuck(sql: Sql, regionId: number): Promise<Date> {
  const [{ since }] = await sql.rows<{ since: Date }>(
    "insert into stuck_regions (region_id) values ($1) on conflict (region_id) do update set seen_at = now() returning since",
    [regionId],
  );
  return since;
}

/** Whether the region has not been seen stuck for so many minutes. If so, a later fault is a new one. */
export async function noteUnstuck(sql: Sql, regionId: number, minutes: number): Promise<boolean> {
  await sql.rows("delete from stuck_regions where region_id = $1 and seen_at <= now() - make_interval(mins => $2)", [
    regionId,
    minutes,
  ]);
  return (await sql.rows("select from stuck_regions where region_id = $1", [regionId])).length === 0;
}

/** Records what a subscriber is to believe. False if it believes that already. */
export async function saveToldOfStop(
  sql: Sql,
  key: [regionId: number, subscriptionId: number, reason: StopReason],
  stopped: boolean,
): Promise<boolean> {
  const change = stopped
    ? "insert into told_of_stops values ($1, $2, $3) on conflict do nothing"
    : "delete from told_of_stops where (region_id, subscription_id, reason) = ($1, $2, $3)";
  return (await sql.rows(`${change} returning reason`, key)).length > 0;
}
