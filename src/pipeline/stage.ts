import type { Logger } from "pino";
import { finishJobs, type Job, postponeJobs, type StageName } from "../db/jobs.ts";
import { lockLayer } from "../db/layers.ts";
import type { Database, Sql } from "../db/sql.ts";
import type { Monitor } from "../metrics/monitor.ts";
import type { TileStore } from "../store/store.ts";
import type { Outcome } from "./outcome.ts";
import type { WorkerPool } from "./pool.ts";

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
  /** It takes at most half of the worker pool, so that new granules and other regions do not queue behind it. */
  background?: boolean;
  /** Its work may take hours and is saved as it goes, so a process that is stopping does not wait for it. */
  abandonable?: boolean;
  /** Gets a batch of jobs of one layer. If it rejects, they are tried again later, one by one. */
  handle(context: Context, jobs: Job<Payload>[]): Promise<void>;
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
  return result;
}

export async function postpone(context: Context, jobs: Job[], cause: string): Promise<void> {
  const { stage, key, attempts } = jobs[0];
  context.log.warn({ stage, key, attempts: attempts + 1 }, `The ${stage} stage will try again: ${cause}`);
  context.monitor?.failed(jobs);
  await postponeJobs(context.database, jobs, cause);
}

/** Postpones the jobs that met a passing fault, and gives the rest. */
export async function postponePassing<Tried extends Job & { outcome?: Outcome<unknown> }>(
  context: Context,
  jobs: Tried[],
): Promise<Tried[]> {
  for (const job of jobs) {
    if (job.outcome?.kind === "passing") {
      await postpone(context, [job], job.outcome.cause);
    }
  }
  return jobs.filter((job) => job.outcome?.kind !== "passing");
}

export function earliestFound(jobs: Job[]): Date {
  return new Date(Math.min(...jobs.map((job) => job.foundAt.getTime())));
}
