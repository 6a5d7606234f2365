import type { StageName } from "../../core/stages.ts";
import type { Sql } from "../postgres/sql.ts";
import { readLanes, sharesOf } from "./lanes.ts";

export interface DueJob {
  id: number;
  stage: StageName;
  key: string;
  affinity: string | null;
}

/** Marks as published the jobs whose turn has come, and those that have been on the bus for too long. */
export async function takeDueJobs(sql: Sql, stages: StageName[], lostAfterSeconds: number): Promise<DueJob[]> {
  const shares = sharesOf(await readLanes(sql), stages);
  if (shares.length === 0) {
    return [];
  }
  const isDue = "(published_at is null or published_at < now() - make_interval(secs => $3))";
  return sql.rows<DueJob>(
    `with in_window as (
       select next.id from unnest($1::text[], $2::integer[]) as share (lane, jobs), lateral (
         select id, published_at from jobs
         where lane = share.lane and retry_at <= now() and not_before <= now()
         order by retry_at, precedence desc, id limit share.jobs
       ) next where ${isDue}
     ), due as (
       select id from jobs where id = any(array(select id from in_window)) and ${isDue} for update skip locked
     ), taken as (
       update jobs set published_at = now() where id = any(array(select id from due))
       returning id, stage, key, affinity, precedence
     )
     select id, stage, key, affinity from taken order by precedence desc, id`,
    [shares.map(({ lane }) => lane), shares.map(({ jobs }) => jobs), lostAfterSeconds],
  );
}

/** Tells the dispatchers that these jobs are being worked on, and are not lost. */
export async function keepJobsPublished(sql: Sql, ids: number[]): Promise<void> {
  await sql.rows(
    `update jobs set published_at = now()
     where id in (select id from jobs where id = any($1) and published_at is not null for update skip locked)`,
    [ids],
  );
}

/** Makes jobs due at once, whether or not they were on the bus: all of them, or those that could not be published. */
export async function unpublishJobs(sql: Sql, ids?: number[]): Promise<void> {
  await sql.rows(
    `update jobs set published_at = null where id in (
       select id from jobs where published_at is not null and ($1::bigint[] is null or id = any($1)) for update skip locked
     )`,
    [ids],
  );
}
