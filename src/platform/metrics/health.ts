import { messageOf } from "../../core/errors.ts";
import type { Bus } from "../bus/bus.ts";
import type { Sql } from "../postgres/sql.ts";

/** Within the 5 seconds that a health check commonly allows, and the 10 of a scrape. */
const TIMEOUT_MS = 3000;

/** A query that has hung for this long may be on a dead connection, so another is tried beside it. */
const GIVE_UP_MS = 30_000;

/** Callers share one call of `ask`, so that a hung database collects no queue of them, and each waits only briefly. */
export function sharedWithTimeout<Answer>(ask: () => Promise<Answer>): () => Promise<Answer> {
  let pending: { answer: Promise<Answer>; since: number } | undefined;
  return () => {
    if (!pending || Date.now() - pending.since > GIVE_UP_MS) {
      const mine = { answer: ask(), since: Date.now() };
      const forget = (): void => {
        pending = pending === mine ? undefined : pending;
      };
      pending = mine;
      mine.answer.then(forget, forget);
    }
    const { answer } = pending;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`no reply in ${TIMEOUT_MS} ms`)), TIMEOUT_MS);
      answer.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  };
}

/** Gives the function that says why this process cannot work, a sentence for each cause. */
export function healthCheck(database: Sql, bus: Pick<Bus, "faults">): () => Promise<string[]> {
  const ping = sharedWithTimeout(() => database.rows("select 1"));
  return async () => {
    const faults = await ping().then(
      () => [],
      (error) => [`Postgres does not answer: ${messageOf(error)}`],
    );
    return [...bus.faults(), ...faults];
  };
}
