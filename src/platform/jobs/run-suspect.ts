/** Runs a suspect job in quarantine, and acts on the verdict. */
import { messageOf } from "../../core/errors.ts";
import type { Quarantine, Verdict } from "./quarantine.ts";
import type { Job } from "./queue.ts";
import { type Context, postpone } from "./stage.ts";
import { countStarts, MOST_STARTS, setJobAside } from "./suspects.ts";

async function judge({ database, log }: Context, quarantine: Quarantine, job: Job): Promise<Verdict> {
  if (job.starts >= MOST_STARTS) {
    const cause = `Its process was lost ${job.starts} times in a row while it ran, as when memory runs out.`;
    return { kind: "fatal", cause };
  }
  log.debug({ stage: job.stage, suspect: job.id }, `A job of the ${job.stage} stage will run alone.`);
  return quarantine.run(job, () => countStarts(database, [job]));
}

/** It does not reject. False if the job was left undone, because the process is stopping. */
export async function runSuspect(context: Context, quarantine: Quarantine, job: Job): Promise<boolean> {
  const { stage, key } = job;
  try {
    const verdict = await judge(context, quarantine, job);
    if (verdict.kind === "fatal") {
      await setJobAside(context.database, job, verdict.cause);
      context.monitor?.failed([job]);
      const news = `A job of the ${stage} stage is set aside, and \`leafwatch status\` names it.`;
      context.log.warn({ stage, key }, `${news} ${verdict.cause}`);
    } else if (verdict.kind === "failed") {
      await postpone(context, [job], verdict.cause);
    }
    return verdict.kind !== "stopped";
  } catch (error) {
    await postpone(context, [job], messageOf(error));
    return true;
  }
}
