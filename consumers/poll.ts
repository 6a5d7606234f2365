/** Lists a source, and queues the granules that are new or whose files have changed. */

import { listSource } from "../src/features/ingest/operations/listing.ts";
import { trailingWindow } from "../src/features/ingest/operations/trailing-window.ts";
import { retryTransientInfrared } from "../src/features/ingest/sql/infrared.ts";
import { findSource, recordPoll, recordPollFault } from "../src/features/ingest/sql/sources.ts";
import { commit, postpone, type Stage } from "../src/platform/jobs/stage.ts";
import { attempt } from "../src/platform/threads/outcome.ts";
import { followChangedBands } from "./changed-bands.ts";

export const poll: Stage<{ sourceId: number }> = {
  name: "poll",
  topic: "polls",
  abandonable: true,
  // Sixteen searches of one catalog at once, so that regions which were added together start together.
  remoteLoad: 1 / 4,
  async handle(context, [job]): Promise<void> {
    const { database, log } = context;
    const source = await findSource(database, job.payload.sourceId);
    if (!source) {
      await commit(context, [job], async () => {});
      return;
    }
    const since = await trailingWindow(database, source);
    const outcome = await attempt(() => listSource(database, source, since, followChangedBands));
    if (outcome.kind === "ok") {
      await commit(context, [job], async (sql) => {
        await recordPoll(sql, source, since === undefined);
        await retryTransientInfrared(sql, source);
      });
    } else if (outcome.kind === "transient") {
      await recordPollFault(database, source.id, outcome.cause);
      await postpone(context, [job], outcome.cause);
    } else {
      await commit(context, [job], (sql) => recordPollFault(sql, source.id, outcome.cause));
      if (outcome.cause !== source.pollError) {
        log.warn({ source: source.id }, outcome.cause);
      }
    }
  },
};
