import { type ScheduledTask, schedule } from "node-cron";
import { messageOf } from "../../../core/errors.ts";
import { repeat } from "../../../platform/jobs/repeat.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { findSource, listSources, queuePolls, type Source } from "../sql/sources.ts";

/** How soon a source that another command has added or changed is noticed. */
const SOURCES_PAUSE_MS = 1000;

/** A tick that the computer slept through needs no warning: the next poll finds the same granules. */
const QUIET = { info: (): void => {}, warn: (): void => {}, error: (): void => {}, debug: (): void => {} };

/** Queues a poll of each source when it is first seen, and then on its schedule. */
export function startScheduler({ database, log }: Context, onQueued: () => void): { stop(): Promise<void> } {
  const tasks = new Map<string, ScheduledTask>();
  const keyOf = (source: Source): string => JSON.stringify([source.id, source.schedule, source.fromDay, source.toDay]);

  async function queuePoll(id: number): Promise<void> {
    const source = await findSource(database, id);
    await queuePolls(database, source ? [source] : []);
    onQueued();
  }

  async function followSources(): Promise<void> {
    const sources = new Map((await listSources(database)).map((source) => [keyOf(source), source]));
    for (const [key, task] of tasks) {
      if (!sources.has(key)) {
        tasks.delete(key);
        await task.destroy();
      }
    }
    const added = [...sources.values()].filter((source) => !tasks.has(keyOf(source)));
    await queuePolls(database, added);
    for (const source of added) {
      const tick = (): Promise<void> =>
        queuePoll(source.id).catch((error) => log.warn(`A poll was skipped: ${messageOf(error)}`));
      tasks.set(keyOf(source), schedule(source.schedule, tick, { timezone: "UTC", logger: QUIET }));
      onQueued();
    }
  }

  const follower = repeat("read the sources", SOURCES_PAUSE_MS, log, followSources);
  return {
    async stop(): Promise<void> {
      await follower.stop();
      await Promise.all([...tasks.values()].map((task) => task.destroy()));
    },
  };
}
