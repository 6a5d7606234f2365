import type { Message } from "../bus/bus.ts";
import type { DueJob } from "./dispatch.ts";

/** A message only names a job. All else is in Postgres, so no path or token ever reaches the bus. */
const VERSION = 1;

export function messageFor(job: DueJob): Message {
  const { id, stage, key, affinity } = job;
  return { key: affinity ?? key, value: JSON.stringify({ version: VERSION, stage, job: id, key }) };
}

/** The id of the job that a message names. Undefined if it is not a message of this version. */
export function jobIdOf(value: string): number | undefined {
  try {
    const { version, job } = JSON.parse(value) as { version?: unknown; job?: unknown };
    return version === VERSION && typeof job === "number" && Number.isSafeInteger(job) ? job : undefined;
  } catch {
    return undefined;
  }
}
