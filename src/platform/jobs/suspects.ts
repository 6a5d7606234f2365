/**
 * A job that ends or hangs its process reports no failure, so each start is counted beforehand and taken back when the
 * job ends. What is left is the number of times that a process was lost with the job in hand.
 */
import { type Sql, storable } from "../postgres/sql.ts";
import { type Job, STUCK_ATTEMPTS } from "./queue.ts";

/** Once is any crash or power cut. After twice, the job runs in a process of its own. */
export const SUSPECT_STARTS = 2;

/** Where the system ends both processes together, nobody is left to see whose fault it was. */
export const MOST_STARTS = 6;

const WEEK_HOURS = 7 * 24;

/** A job that another transaction holds is being finished or revised. */
const UNLOCKED = "id in (select id from jobs where id = any($1) for update skip locked)";

/** It need not wait for the disk, as it has only to outlast this process and not Postgres. */
export async function countStarts(sql: Sql, jobs: Job[]): Promise<void> {
  await sql.rows(
    `update jobs set starts = starts + 1 from set_config('synchronous_commit', 'off', true) where ${UNLOCKED}`,
    [jobs.map((job) => job.id)],
  );
}

/** For jobs that were left undone in good order. */
export async function takeBackStarts(sql: Sql, jobs: Job[]): Promise<void> {
  await sql.rows(`update jobs set starts = greatest(starts - 1, 0) where ${UNLOCKED}`, [jobs.map((job) => job.id)]);
}

/** For the jobs of a batch that has hung. */
export async function suspectJobs(sql: Sql, jobs: Job[]): Promise<void> {
  await sql.rows(`update jobs set starts = greatest(starts, $2), published_at = null where ${UNLOCKED}`, [
    jobs.map((job) => job.id),
    SUSPECT_STARTS,
  ]);
}

/** It holds up nothing more, and is tried after an hour, and then after pauses that double up to a week. */
export async function setJobAside(sql: Sql, job: Job, cause: string): Promise<void> {
  await sql.rows(
    `update jobs set set_aside = true, error = $3, starts = least(starts, $4), attempts = greatest(attempts + 1, $5),
       not_before = now() + make_interval(hours => least(2 ^ least(greatest(attempts + 1 - $5, 0), 20), $6)::integer),
       published_at = null
     where id = $1 and revision = $2`,
    [job.id, job.revision, storable(cause), MOST_STARTS - 1, STUCK_ATTEMPTS, WEEK_HOURS],
  );
}
