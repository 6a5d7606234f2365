import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../core/errors.ts";
import { addCount } from "../../core/groups.ts";
import { beginProbe, restOf } from "../../io/net/host-health.ts";
import type { Subscription } from "../bus/bus.ts";
import type { InTurn } from "./batch-context.ts";
import { type Batch, Batches } from "./batches.ts";
import { OverdueError } from "./deadline.ts";
import { unpublishJobs } from "./dispatch.ts";
import { jobIdOf } from "./message.ts";
import type { Quarantine } from "./quarantine.ts";
import { type Job, loadPublishedJobs } from "./queue.ts";
import { runSuspect } from "./run-suspect.ts";
import { type Context, postpone, type Stage } from "./stage.ts";
import { countStarts, SUSPECT_STARTS, suspectJobs, takeBackStarts } from "./suspects.ts";

/** What the consumers of one process share. */
export interface ConsumerState {
  /** The revision of each job that this process has taken, by id. */
  inFlight: Map<number, number>;
  /** Once it aborts, batches that have not begun are handed back. */
  shutdown: AbortSignal;
  inTurn: InTurn;
  quarantine: Quarantine;
  /** Asks for a round of publishing: at once, or else when one is next worth its cost. */
  afterBatch(atOnce: boolean): void;
}

/** A message is spent once its job is taken, since from then on the job's heartbeat keeps it from being lost. */
export interface Consumer extends Subscription {
  /** Hands back the jobs that have not begun, and waits for the rest. Call it after the shutdown has begun. */
  drain(): Promise<void>;
}

/** Enough to fill several batches, whose jobs are then loaded in one query. */
const MESSAGES_AT_ONCE = 256;

/** How long a process that is stopping waits for a batch that waits for a host. */
const REMOTE_GRACE_MS = 3000;

function untilDoneOrAbandoned(work: Promise<void>, signal: AbortSignal, graceMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const abandon = (): Promise<void> => sleep(graceMs, undefined, { ref: false }).then(resolve);
    signal.addEventListener("abort", abandon);
    if (signal.aborted) {
      void abandon();
    }
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abandon));
  });
}

/** Turns a stage into a subscriber of its topic. */
export function consumerOf(stage: Stage, context: Context, state: ConsumerState): Consumer {
  const { database, log } = context;
  const { inFlight, shutdown } = state;
  const batches = new Batches(stage, context.pool.capacity);
  const underWay = new Set<Promise<void>>();
  /** The starts, by job id, that are this process's own. A job is often revised and taken again while it runs. */
  const running = new Map<number, number>();

  function countRunning(jobs: Job[], step: number): void {
    for (const { id } of jobs) {
      addCount(running, id, step);
      if (running.get(id) === 0) {
        running.delete(id);
      }
    }
  }

  function letGo(jobs: Job[]): void {
    for (const job of jobs.filter(({ id, revision }) => inFlight.get(id) === revision)) {
      inFlight.delete(job.id);
    }
  }

  /** Other workers then need not wait for the jobs to be taken as lost, as they will if this fails. */
  async function handBack(jobs: Job[]): Promise<void> {
    letGo(jobs);
    const ids = jobs.map((job) => job.id);
    await unpublishJobs(database, ids).catch(() => {});
  }

  async function leaveUndone(jobs: Job[]): Promise<void> {
    await takeBackStarts(database, jobs).catch(() => {});
    await handBack(jobs);
  }

  async function runBatch(batch: Batch): Promise<void> {
    const { jobs } = batch;
    const ids = jobs.map((job) => job.id);
    log.debug({ stage: stage.name, took: ids }, `The ${stage.name} stage took ${jobs.length} jobs.`);
    countRunning(jobs, 1);
    try {
      const began = performance.now();
      await countStarts(database, jobs);
      const work = state.inTurn(batch, (own) => stage.handle(own, jobs, shutdown));
      const graceMs = stage.abandonable ? 0 : REMOTE_GRACE_MS;
      await (stage.abandonable || jobs[0].host ? untilDoneOrAbandoned(work, shutdown, graceMs) : work);
      context.monitor?.worked(stage.name, (performance.now() - began) / 1000);
      log.debug({ stage: stage.name, jobs: jobs.length }, `The ${stage.name} stage did ${jobs.length} jobs.`);
      if (shutdown.aborted) {
        await leaveUndone(jobs);
      }
    } catch (error) {
      log.debug({ err: error }, `The ${stage.name} stage threw.`);
      if (error instanceof OverdueError) {
        log.warn(
          { stage: stage.name },
          `A batch of the ${stage.name} stage was stopped, and its jobs will run alone. ${error.message}`,
        );
        await suspectJobs(database, jobs).catch(() => {});
      } else {
        await postpone(context, jobs, messageOf(error));
      }
    } finally {
      countRunning(jobs, -1);
      letGo(jobs);
      batch.release();
      log.debug({ stage: stage.name, left: ids }, `The ${stage.name} stage let go of ${jobs.length} jobs.`);
      startBatches();
      state.afterBatch(!batches.hasMoreLike(jobs[0]));
    }
  }

  async function runAlone(job: Job): Promise<void> {
    if (!(await runSuspect(context, state.quarantine, job))) {
      await leaveUndone([job]);
    }
    letGo([job]);
    state.afterBatch(true);
  }

  function track(work: Promise<void>): void {
    underWay.add(work);
    work.finally(() => underWay.delete(work));
  }

  function startBatches(): void {
    const withdrawn = batches.withdraw((host) => shutdown.aborted || (host !== null && restOf(host) !== undefined));
    if (withdrawn.length > 0) {
      track(handBack(withdrawn));
    }
    for (let batch = batches.take(); batch; batch = batches.take()) {
      track(runBatch(batch));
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
    const jobs = published
      .filter((job) => inFlight.get(job.id) !== job.revision)
      .map((job) => ({ ...job, starts: Math.max(0, job.starts - (running.get(job.id) ?? 0)) }));
    for (const { id, revision, host, probesAfter } of jobs) {
      inFlight.set(id, revision);
      if (host && probesAfter !== null) {
        beginProbe(host, probesAfter);
      }
    }
    batches.add(jobs.filter(({ starts }) => starts < SUSPECT_STARTS));
    for (const job of jobs.filter(({ starts }) => starts >= SUSPECT_STARTS)) {
      track(runAlone(job));
    }
    startBatches();
  }

  async function drain(): Promise<void> {
    startBatches();
    while (underWay.size > 0) {
      await Promise.all(underWay);
    }
  }

  // One at a time, so that an older revision of a job is never taken after a newer one.
  return { batchSize: MESSAGES_AT_ONCE, concurrency: 1, handle, drain };
}
