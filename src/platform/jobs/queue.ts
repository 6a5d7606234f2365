import { type LayerStageName, RANKS, type StageName } from "../../core/stages.ts";
import type { Week } from "../../core/week.ts";
import { insertRows, type Sql, storable } from "../postgres/sql.ts";

export interface NewJob {
  stage: StageName;
  /** Queuing a key that is already queued merges the two. */
  key: string;
  regionId: number | null;
  layerId?: number;
  /** The first week whose input changed. Merged jobs keep the earliest. */
  fromWeek?: Week;
  /** In a lane, the highest goes first. By default it is `fromWeek`, so that the newest does. */
  precedence?: number;
  payload?: object;
  /** The share of one batch that it takes up. By default a job runs alone. */
  weight?: number;
  /** Whether jobs of a higher rank wait for it. By default they do. */
  holds?: boolean;
  /** In place of its stage's. */
  rank?: number;
  /** The host that it reads from, as `hostOf` names it. */
  host?: string | null;
  /** Jobs that name the same go to the same worker, and so share its cache. */
  affinity?: string;
  foundAt?: Date;
}

export interface Job<Payload = unknown> {
  id: number;
  stage: StageName;
  key: string;
  regionId: number;
  layerId: number;
  fromWeek: Week;
  payload: Payload;
  weight: number;
  revision: number;
  attempts: number;
  /** The times in a row that it has been begun and has not ended. */
  starts: number;
  foundAt: Date;
  lane: string;
  precedence: number;
  host: string | null;
  /** Its layer's history is being read or computed. */
  backfill: boolean;
  /** If its host has been failing, the number of rests after which this job tries it again. */
  probesAfter: number | null;
}

/**
 * After this many failures in a row, a job no longer holds up the rest, and `run --once` stops waiting for it. The
 * column `jobs.lane` has the same number.
 */
export const STUCK_ATTEMPTS = 4;

const LONGEST_BACK_OFF_SECONDS = 900;

function insertJobs(sql: Sql, jobs: NewJob[], onConflict: string): Promise<never[]> {
  const rows = jobs.map((job) => ({
    stage: job.stage,
    key: job.key,
    rank: job.rank ?? RANKS[job.stage],
    host: job.host,
    affinity: job.affinity,
    holds: job.holds ?? true,
    regionId: job.regionId,
    layerId: job.layerId,
    fromWeek: job.fromWeek,
    precedence: job.precedence ?? job.fromWeek ?? 0,
    payload: job.payload ?? {},
    weight: job.weight ?? 1,
    foundAt: job.foundAt ?? new Date(),
  }));
  return insertRows(sql, "jobs", rows, `on conflict (stage, key) ${onConflict}`);
}

/** Call it in the transaction that makes the work necessary. No key may come twice in one call. */
export async function queueJobs(sql: Sql, jobs: NewJob[]): Promise<void> {
  await insertJobs(
    sql,
    jobs,
    `do update set
       revision = jobs.revision + 1, from_week = least(jobs.from_week, excluded.from_week), payload = excluded.payload,
       host = excluded.host, found_at = least(jobs.found_at, excluded.found_at),
       attempts = 0, set_aside = false, not_before = now(), published_at = null`,
  );
}

/** For work that repeats: a job that is already queued is left as it is. */
export async function queueJobsIfAbsent(sql: Sql, jobs: NewJob[]): Promise<void> {
  await insertJobs(sql, jobs, "do nothing");
}

/** The jobs that are still to do, and whose input has not changed since they were published. */
export function loadPublishedJobs(sql: Sql, stage: StageName, ids: number[]): Promise<Job[]> {
  return sql.rows<Job>(
    `select id, stage, key, region_id, layer_id, from_week, payload, weight, revision, attempts, starts, found_at, lane, host, precedence,
       exists (select from backfills where layer_id = jobs.layer_id) as backfill,
       (select rests from failing_hosts where host = jobs.host and resting_until <= now()) as probes_after
     from jobs where id = any($2) and stage = $1 and published_at is not null order by id`,
    [stage, ids],
  );
}

/**
 * Deletes the jobs and gives back those that were still current. Any other was finished by another worker, or queued
 * again with newer input, and its result must be dropped. This is what makes duplicates and stale workers harmless.
 */
export async function finishJobs<Finished extends Job>(sql: Sql, jobs: Finished[]): Promise<Finished[]> {
  const deleted = await sql.rows<{ id: number }>(
    `with seen as (select * from unnest($1::bigint[], $2::integer[]) as seen (id, revision)), revised as (
       update jobs set starts = greatest(starts - 1, 0) from seen where jobs.id = seen.id and jobs.revision <> seen.revision
     )
     delete from jobs using seen where jobs.id = seen.id and jobs.revision = seen.revision returning jobs.id`,
    [jobs.map((job) => job.id), jobs.map((job) => job.revision)],
  );
  const ids = new Set(deleted.map((row) => row.id));
  return jobs.filter((job) => ids.has(job.id));
}

/**
 * Puts jobs off for a time that doubles with each failure, from one second. False if none was still as it was taken:
 * a failure on outdated input says nothing of the job, and one met by two workers counts once.
 */
export async function postponeJobs(sql: Sql, jobs: Job[], error: string, leastAttempts: number = 1): Promise<boolean> {
  const postponed = await sql.rows(
    `update jobs set attempts = greatest(jobs.attempts + 1, $6), error = $4, published_at = null, starts = 0, set_aside = false,
       not_before = now() + make_interval(secs => least(2 ^ least(greatest(jobs.attempts, $6 - 1), 20), $5))
     from unnest($1::bigint[], $2::integer[], $3::integer[]) as seen (id, revision, attempts)
     where jobs.id = seen.id and jobs.revision = seen.revision and jobs.attempts = seen.attempts returning jobs.id`,
    [
      jobs.map((job) => job.id),
      jobs.map((job) => job.revision),
      jobs.map((job) => job.attempts),
      storable(error),
      LONGEST_BACK_OFF_SECONDS,
      leastAttempts,
    ],
  );
  return postponed.length > 0;
}

/**
 * Makes jobs that were put off due now, in one region or in all, and gives their number. One that is set aside first
 * waits out its pause, unless `setAsideToo` is set.
 */
export async function resetBackOff(
  sql: Sql,
  scope: { regionId?: number; setAsideToo?: boolean } = {},
): Promise<number> {
  const rows = await sql.rows(
    `update jobs set attempts = 0, set_aside = false, not_before = now()
     where attempts > 0 and ($1::integer is null or region_id = $1) and ($2 or not set_aside or not_before <= now()) returning id`,
    [scope.regionId, scope.setAsideToo ?? false],
  );
  return rows.length;
}

export interface Backlog {
  stage: StageName;
  jobs: number;
  /** Those that have failed `STUCK_ATTEMPTS` times in a row. */
  stuck: number;
  /** The last cause of one of the jobs that are being retried. */
  error: string | null;
}

export function readBacklog(sql: Sql, regionId?: number): Promise<Backlog[]> {
  return sql.rows<Backlog>(
    `select stage, count(*) as jobs, count(*) filter (where attempts >= $2) as stuck,
       min(error) filter (where attempts > 0) as error
     from jobs where $1::integer is null or region_id = $1 group by stage order by max(rank), stage desc`,
    [regionId, STUCK_ATTEMPTS],
  );
}

/** The job of a stage that works on a whole layer, from a week on. */
export function layerJob(
  stage: LayerStageName,
  layer: { id: number; regionId: number },
  fromWeek: Week,
  foundAt?: Date,
): NewJob {
  return { stage, key: String(layer.id), regionId: layer.regionId, layerId: layer.id, fromWeek, foundAt };
}
