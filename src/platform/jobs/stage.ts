import type { Logger } from "pino";
import type { StageName } from "../../core/stages.ts";
import { restOf } from "../../io/net/host-health.ts";
import type { Monitor } from "../metrics/monitor.ts";
import type { Database, Sql } from "../postgres/sql.ts";
import type { TileStore } from "../store/store.ts";
import type { Outcome } from "../threads/outcome.ts";
import type { WorkerPool } from "../threads/pool.ts";
import { lockLayer } from "./lock.ts";
import { finishJobs, type Job, postponeJobs } from "./queue.ts";
import { takeBackStarts } from "./suspects.ts";

/** What a stage works with. */
export interface Context {
  database: Database;
  store: TileStore;
  pool: WorkerPool;
  log: Logger;
  /** Absent where nothing serves /metrics. */
  monitor?: Monitor;
}

export interface Stage<Payload = unknown> {
  name: StageName;
  topic: string;
  /** Its work is never urgent, and takes at most half of the worker pool. */
  background?: boolean;
  /** Its work may take hours and is saved as it goes, so a process that is stopping does not wait for it. */
  abandonable?: boolean;
  /** While many jobs wait, a batch may take this weight in place of 1, since each costs a dozen statements. */
  heaviestBatch?: number;
  /** What a batch counts for against its host's share, if that is not its weight. */
  remoteLoad?: number;
  /**
   * Gets a batch of jobs of one layer. If it rejects, they are tried again later, one by one. Once `shutdown` has
   * aborted it may leave some undone, and they are handed back.
   */
  handle(context: Context, jobs: Job<Payload>[], shutdown?: AbortSignal): Promise<void>;
}

/**
 * Finishes jobs, and in the same transaction stores their results and queues what follows. `save` gets only the jobs
 * that are still current, and is not called if there are none.
 */
export async function commit<Current extends Job, Result>(
  context: Context,
  jobs: Current[],
  save: (sql: Sql, current: Current[]) => Promise<Result>,
): Promise<Result | undefined> {
  let current: Current[] = [];
  const result = await context.database.transaction(async (sql) => {
    if (jobs[0]?.layerId) {
      await lockLayer(sql, jobs[0].layerId);
    }
    current = await finishJobs(sql, jobs);
    return current.length > 0 ? save(sql, current) : undefined;
  });
  context.monitor?.finished(current);
  const dropped = jobs.filter((job) => !current.includes(job)).map((job) => job.id);
  if (dropped.length > 0) {
    context.log.debug({ stage: jobs[0].stage, dropped }, `The results of ${dropped.length} stale jobs were dropped.`);
  }
  return result;
}

export async function postpone(context: Context, jobs: Job[], cause: string): Promise<void> {
  const { stage, key, attempts, host } = jobs[0];
  // If even this fails, the database is away, and the jobs are published again when it is back.
  const current = await postponeJobs(context.database, jobs, cause).catch(() => true);
  // Outdated work fails for no fault of anything, as when another worker has since removed the checkpoint it reads.
  if (!current) {
    await takeBackStarts(context.database, jobs).catch(() => {});
  } else {
    context.monitor?.failed(jobs);
    // A host's rest is logged once, and not for each of the jobs that it cut short.
    const level = host && restOf(host) ? "debug" : "warn";
    context.log[level]({ stage, key, attempts: attempts + 1 }, `The ${stage} stage will try again: ${cause}`);
  }
}

/** Postpones the jobs that met a transient error, and gives the rest. */
export async function postponeTransient<Tried extends Job & { outcome?: Outcome<unknown> }>(
  context: Context,
  jobs: Tried[],
): Promise<Tried[]> {
  for (const job of jobs) {
    if (job.outcome?.kind === "transient") {
      await postpone(context, [job], job.outcome.cause);
    }
  }
  return jobs.filter((job) => job.outcome?.kind !== "transient");
}

export function earliestFound(jobs: Job[]): Date {
  return new Date(Math.min(...jobs.map((job) => job.foundAt.getTime())));
}
