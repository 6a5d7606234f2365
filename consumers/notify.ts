/** Decides who is told of a layer's changed alerts, and writes their messages to the outbox for the sender to send. */
import { today } from "../src/core/week.ts";
import { fillOutbox } from "../src/features/notify/operations/outbox.ts";
import { commit, type Stage } from "../src/platform/jobs/stage.ts";

export const notify: Stage = {
  name: "notify",
  topic: "notices",
  async handle(context, [job]): Promise<void> {
    await commit(context, [job], (sql) => fillOutbox(sql, job, today()));
  },
};
