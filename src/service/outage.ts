/** A service that starts while Postgres or Kafka is away waits for it. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { messageOf, TransientError } from "../core/errors.ts";
import { isOutage } from "../platform/postgres/outage.ts";

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 10_000;

/** A cause that stays the same is said again this often, so that the end of the log always has it. */
const REMINDER_MS = 300_000;

/** Tries `start` until it succeeds, or fails for a cause that waiting cannot mend. Undefined if `signal` aborts first. */
export async function startWhenReachable<Started>(
  start: () => Promise<Started>,
  log: Logger,
  signal: AbortSignal,
): Promise<Started | undefined> {
  let said = { cause: "", at: 0 };
  for (let pause = FIRST_PAUSE_MS; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    try {
      return await start();
    } catch (error) {
      if (!(error instanceof TransientError || isOutage(error))) {
        throw error;
      }
      const cause = error instanceof TransientError ? error.message : `Postgres has gone away: ${messageOf(error)}.`;
      if (cause !== said.cause || Date.now() - said.at > REMINDER_MS) {
        said = { cause, at: Date.now() };
        log.warn(`Waiting to start. ${cause}`);
      }
    }
    await sleep(pause, undefined, { signal }).catch(() => {});
  }
  return undefined;
}
