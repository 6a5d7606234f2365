import type { StageName } from "../../core/stages.ts";
import type { Sql } from "../postgres/sql.ts";
import { STUCK_ATTEMPTS } from "./queue.ts";

export interface DueJob {
  id: number;
  stage: StageName;
  key: string;
}

/** The most jobs of one stage and layer that are on the bus at once. The rest wait in Postgres. */
const LANE_WINDOW = 256;

/** Marks as published the jobs whose turn has come, and those that have been on the bus for too long. */
export function takeDueJobs(sql: Sql, stages: StageName[], lostAfterSeconds: number): Promise<DueJob[]> {
  return sql.rows<DueJob>(
    `with lanes as materialized (
       select lane, stage, region_id, layer_id, rank, bool_or(holds and attempts < $1) as holds
       from jobs group by 1, 2, 3, 4, 5
     ), open_lanes as (
       select * from lanes
       where stage = any($4) and not exists (
         select from lanes earlier
         where earlier.holds and earlier.rank < lanes.rank and earlier.region_id = lanes.region_id
           and (earlier.layer_id is null or earlier.layer_id = lanes.layer_id)
       )
     ), in_window as (
       select next.id from open_lanes, lateral (
         select id from jobs
         where lane = open_lanes.lane and region_id is not distinct from open_lanes.region_id and not_before <= now()
         order by id limit $2
       ) next
     ), due as (
       select id from jobs
       where id = any(array(select id from in_window))
         and (published_at is null or published_at < now() - make_interval(secs => $3))
       for update skip locked
     ), taken as (
       update jobs set published_at = now() from due where jobs.id = due.id returning jobs.id, stage, key
     )
     select * from taken order by id`,
    [STUCK_ATTEMPTS, LANE_WINDOW, lostAfterSeconds, stages],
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
