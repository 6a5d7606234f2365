import { setMaxListeners } from "node:events";
import { groupBy } from "../../core/groups.ts";
import type { Bus } from "../bus/bus.ts";
import { endStalledTransactions } from "../postgres/database.ts";
import { consumerOf, type Shift } from "./consume.ts";
import { keepJobsPublished, takeDueJobs, unpublishJobs } from "./dispatch.ts";
import { messageFor } from "./message.ts";
import { repeat } from "./repeat.ts";
import type { Context, Stage } from "./stage.ts";

export interface Pipeline {
  /** Publishes newly queued jobs without waiting for the next round. */
  nudge(): void;
  /** Finishes the batches in hand. */
  stop(): Promise<void>;
}

/** How soon a job that another command queued, or whose back-off is over, is noticed. */
const DISPATCH_PAUSE_MS = 500;

/** A published job that no worker has vouched for in this time is taken as lost, and published again. */
const LOST_AFTER_SECONDS = 20;
const VOUCH_PAUSE_MS = 5000;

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

/** Consumes some stages' jobs, and publishes the due jobs of some. The bus is closed with it. */
export async function startPipeline(
  context: Context,
  bus: Bus,
  consumed: Stage[],
  published: Stage[],
): Promise<Pipeline> {
  const { database, log } = context;
  const ending = new AbortController();
  // Each poll in hand listens.
  setMaxListeners(0, ending.signal);
  const shift: Shift = { inHand: new Map(), ending: ending.signal, afterBatch: () => {} };
  await Promise.all(consumed.map((stage) => bus.subscribe(stage.topic, consumerOf(stage, context, shift))));

  // What a run that was killed had in hand need not wait to be taken as lost.
  await unpublishJobs(database);
  const dispatcher = repeat("publish work", DISPATCH_PAUSE_MS, log, () => dispatch(context, bus, published));
  const voucher = repeat("report the work in hand", VOUCH_PAUSE_MS, log, async () => {
    if (shift.inHand.size > 0) {
      await keepJobsPublished(database, [...shift.inHand.keys()]);
    }
  });
  const unlocker = repeat("look for stalled transactions", VOUCH_PAUSE_MS, log, async () => {
    if ((await endStalledTransactions(database, LOST_AFTER_SECONDS)) > 0) {
      log.warn(`A process held locks in silence for ${LOST_AFTER_SECONDS} s, so its transaction was undone.`);
    }
  });
  shift.afterBatch = dispatcher.nudge;
  return {
    nudge: dispatcher.nudge,
    async stop(): Promise<void> {
      ending.abort();
      await dispatcher.stop();
      await bus.close();
      await Promise.all([voucher.stop(), unlocker.stop()]);
    },
  };
}
