/** On whose behalf requests are made. It is set around a piece of work, and holds for all that the work awaits. */
import { AsyncLocalStorage } from "node:async_hooks";
import type { Turn } from "../../core/fair-queue.ts";

export interface RequestScope {
  turn: Turn;
  /** A person, or other work, is waiting, so requests give up sooner. */
  impatient: boolean;
  /** Files that were opened since this time are taken from the cache. Without it, the cache is not used. */
  cachedSince?: number;
  /** Once it aborts, no further request is sent. */
  signal?: AbortSignal;
}

const USUAL: RequestScope = { turn: { party: "", urgent: true }, impatient: false };

const storage = new AsyncLocalStorage<RequestScope>();

export function requestScope(): RequestScope {
  return storage.getStore() ?? USUAL;
}

export function inRequestScope<Result>(changes: Partial<RequestScope>, work: () => Result): Result {
  return storage.run({ ...requestScope(), ...changes }, work);
}
