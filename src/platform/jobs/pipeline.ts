import { setMaxListeners } from "node:events";
import { groupBy } from "../../core/groups.ts";
import type { Bus } from "../bus/bus.ts";
import { endStalledTransactions } from "../postgres/database.ts";
import type { Settings } from "../settings.ts";
import { turnsOf } from "./batch-context.ts";
import { type ConsumerState, consumerOf } from "./consume.ts";
import { keepJobsPublished, takeDueJobs, unpublishJobs } from "./dispatch.ts";
import { followHosts } from "./failing-hosts.ts";
import { messageFor } from "./message.ts";
import { openQuarantine } from "./quarantine.ts";
import { repeat } from "./repeat.ts";
import { recordStages } from "./running-stages.ts";
import type { Context, Stage } from "./stage.ts";

export interface Pipeline {
  /** Publishes newly queued jobs without waiting for the next round. */
  dispatchNow(): void;
  /** Whether this process has jobs in hand. */
  isWorking(): boolean;
  /** Finishes the batches in progress. */
  stop(): Promise<void>;
}

/** How soon a job that another command queued, or whose back-off is over, is noticed. */
const DISPATCH_PAUSE_MS = 500;

/** While a lane has batches waiting, its next jobs can wait this long. A round costs as much as a small batch. */
const REFILL_PAUSE_MS = 250;

/** A published job that has had no heartbeat from a worker for this long is taken as lost, and published again. */
const LOST_AFTER_SECONDS = 20;
const HEARTBEAT_PAUSE_MS = 5000;

const PRESENCE_PAUSE_MS = 60_000;

async function dispatch({ database }: Context, bus: Bus, stages: Stage[]): Promise<void> {
  const names = stages.map((stage) => stage.name);
  const due = await takeDueJobs(database, names, LOST_AFTER_SECONDS);
  const byStage = groupBy(due, (job) => job.stage);
  try {
    for (const stage of stages.filter(({ name }) => byStage.has(name))) {
      await bus.publish(stage.topic, (byStage.get(stage.name) ?? []).map(messageFor));
    }
  } catch (error) {
    const ids = due.map((job) => job.id);
    await unpublishJobs(database, ids);
    throw error;
  }
}

export interface PipelinePlan {
  consumed: Stage[];
  published: Stage[];
  settings: Settings;
  /** The module that runs a suspect job in a process of its own. */
  quarantineEntry: string;
}

/** Consumes some stages' jobs, and publishes the due jobs of some. The bus is closed with it. */
export async function startPipeline(context: Context, bus: Bus, plan: PipelinePlan): Promise<Pipeline> {
  const { consumed, published, settings } = plan;
  const { database, log } = context;
  const shutdown = new AbortController();
  // Each poll and each remote batch in progress listens.
  setMaxListeners(0, shutdown.signal);
  const state: ConsumerState = {
    inFlight: new Map(),
    shutdown: shutdown.signal,
    inTurn: turnsOf(context, settings.jobTimeoutMs),
    quarantine: openQuarantine(plan.quarantineEntry, settings, log, shutdown.signal),
    afterBatch: () => {},
  };
  const consumers = consumed.map((stage) => consumerOf(stage, context, state));
  try {
    await Promise.all(consumed.map((stage, at) => bus.subscribe(stage.topic, consumers[at])));
    // What a run that was killed had taken need not wait to be taken as lost.
    await unpublishJobs(database);
  } catch (error) {
    shutdown.abort();
    throw error;
  }
  let dispatchedAt = 0;
  const dispatcher = repeat("publish work", DISPATCH_PAUSE_MS, log, () => {
    dispatchedAt = performance.now();
    return dispatch(context, bus, published);
  });
  const hosts = followHosts(database, log, dispatcher.runNow);
  const heartbeat = repeat("send the heartbeat of running jobs", HEARTBEAT_PAUSE_MS, log, async () => {
    if (state.inFlight.size > 0) {
      await keepJobsPublished(database, [...state.inFlight.keys()]);
    }
  });
  const stallCheck = repeat("look for stalled transactions", HEARTBEAT_PAUSE_MS, log, async () => {
    if ((await endStalledTransactions(database, LOST_AFTER_SECONDS)) > 0) {
      log.warn(`A process held locks in silence for ${LOST_AFTER_SECONDS} s, so its transaction was undone.`);
    }
  });
  const presence = repeat("record the stages that run", PRESENCE_PAUSE_MS, log, () => recordStages(database, consumed));
  state.afterBatch = (atOnce) => {
    if (atOnce || performance.now() - dispatchedAt > REFILL_PAUSE_MS) {
      dispatcher.runNow();
    }
  };
  return {
    dispatchNow: dispatcher.runNow,
    isWorking: () => state.inFlight.size > 0,
    async stop(): Promise<void> {
      shutdown.abort();
      await dispatcher.stop();
      const drain = (): Promise<unknown> => Promise.all(consumers.map((consumer) => consumer.drain()));
      await drain();
      await bus.close();
      // For the jobs that the bus handed over while it closed.
      await drain();
      await Promise.all([heartbeat.stop(), stallCheck.stop(), presence.stop(), hosts.stop()]);
    },
  };
}
