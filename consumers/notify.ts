/** Decides who is told of a layer's changed alerts, and writes their messages to the outbox for the sender to send. */
import { today } from "../src/core/week.ts";
import { fillOutbox } from "../src/features/notify/operations/outbox.ts";
import { endBackfill, waitsForHistory } from "../src/platform/jobs/backfills.ts";
import { postponeJobs, STUCK_ATTEMPTS } from "../src/platform/jobs/queue.ts";
import { commit, type Stage } from "../src/platform/jobs/stage.ts";

const WITHHELD = "Messages are held back, because a part of the history has not been read yet.";

export const notify: Stage = {
  name: "notify",
  topic: "notices",
  async handle(context, [job]): Promise<void> {
    if (job.backfill && (await waitsForHistory(context.database, job))) {
      // As stuck, so that neither objects nor `run --once` wait with it.
      await postponeJobs(context.database, [job], WITHHELD, STUCK_ATTEMPTS);
      return;
    }
    await commit(context, [job], async (sql) => {
      await fillOutbox(sql, job, today());
      await endBackfill(sql, job.layerId);
    });
  },
};
