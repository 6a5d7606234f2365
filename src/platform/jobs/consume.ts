import pLimit from "p-limit";
import { messageOf } from "../../core/errors.ts";
import { groupBy, inWeightedBatches } from "../../core/groups.ts";
import { clamp } from "../../core/rounding.ts";
import type { Subscription } from "../bus/bus.ts";
import { unpublishJobs } from "./dispatch.ts";
import { jobIdOf } from "./message.ts";
import { type Job, loadPublishedJobs } from "./queue.ts";
import { type Context, postpone, type Stage } from "./stage.ts";

/** What the consumers of one process share. */
export interface ConsumerState {
  /** The revision of each job that this process has taken, by id. */
  inFlight: Map<number, number>;
  /** Once it aborts, batches that have not begun are handed back. */
  shutdown: AbortSignal;
  /** Not called while the stage has further batches waiting, since asking for more work costs as much as a small batch. */
  afterBatch(): void;
}

/** Enough to fill several batches, whose jobs are then loaded in one query. */
const MESSAGES_AT_ONCE = 128;

/** Jobs of one layer share a batch up to a weight. One that has failed runs alone, so that it fails alone. */
function intoBatches(jobs: Job[], heaviest: number, capacity: number): Job[][] {
  const byLayer = groupBy(jobs, (job) => (job.attempts > 0 ? `job ${job.id}` : job.layerId));
  const weight = clamp(jobs.reduce((sum, job) => sum + job.weight, 0) / capacity, 1, heaviest);
  return [...byLayer.values()].flatMap((ofLayer) => inWeightedBatches(ofLayer, (job) => job.weight / weight));
}

function untilDoneOrAborted(work: Promise<void>, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const abandon = (): void => resolve();
    signal.addEventListener("abort", abandon);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abandon));
  });
}

/** Turns a stage into a subscriber of its topic. */
export function consumerOf(stage: Stage, context: Context, state: ConsumerState): Subscription {
  const { database, log } = context;
  const limit = pLimit(Math.ceil(context.pool.capacity / (stage.background ? 2 : 1)));

  async function runBatch(jobs: Job[]): Promise<void> {
    const ids = jobs.map((job) => job.id);
    log.debug({ stage: stage.name, took: ids }, `The ${stage.name} stage took ${jobs.length} jobs.`);
    try {
      if (!state.shutdown.aborted) {
        const began = performance.now();
        const work = stage.handle(context, jobs, state.shutdown);
        await (stage.abandonable ? untilDoneOrAborted(work, state.shutdown) : work);
        context.monitor?.worked(stage.name, (performance.now() - began) / 1000);
        log.debug({ stage: stage.name, jobs: jobs.length }, `The ${stage.name} stage did ${jobs.length} jobs.`);
      }
      if (state.shutdown.aborted) {
        // The messages of those that are left are spent, and other workers need not wait for them to be taken as lost.
        await unpublishJobs(database, ids);
      }
    } catch (error) {
      log.debug({ err: error }, `The ${stage.name} stage threw.`);
      await postpone(context, jobs, messageOf(error));
    } finally {
      for (const job of jobs.filter(({ id, revision }) => state.inFlight.get(id) === revision)) {
        state.inFlight.delete(job.id);
      }
      log.debug({ stage: stage.name, left: ids }, `The ${stage.name} stage let go of ${jobs.length} jobs.`);
      if (limit.pendingCount === 0) {
        state.afterBatch();
      }
    }
  }

  function idsOf(values: string[]): number[] {
    return values.flatMap((value) => {
      const id = jobIdOf(value);
      if (id === undefined) {
        context.monitor?.setAside(stage.name);
        log.warn({ topic: stage.topic, message: value.slice(0, 200) }, `A message on ${stage.topic} was set aside.`);
      }
      return id ?? [];
    });
  }

  async function handle(values: string[]): Promise<void> {
    const published = await loadPublishedJobs(database, stage.name, idsOf(values)).catch((error) => {
      log.warn(`The ${stage.name} stage cannot read its jobs, which will be published again: ${messageOf(error)}`);
      return [];
    });
    const jobs = published.filter((job) => state.inFlight.get(job.id) !== job.revision);
    for (const job of jobs) {
      state.inFlight.set(job.id, job.revision);
    }
    await limit.map(intoBatches(jobs, stage.heaviestBatch ?? 1, limit.concurrency), runBatch);
  }

  return { batchSize: MESSAGES_AT_ONCE, concurrency: context.pool.capacity, handle };
}
