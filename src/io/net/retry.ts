/** How long requests are waited for, and how often they are tried. */
import { setTimeout as sleep } from "node:timers/promises";
import { TransientError } from "../../core/errors.ts";
import { inRequestScope, requestScope } from "./scope.ts";

/** A fault that is worth another request at once. `overloaded` says that a smaller request might do better. */
export class RetryableError extends Error {
  readonly overloaded: boolean;
  /** What it amounts to if every try meets it, where that is not a transient error. */
  lasting?: Error;

  constructor(message: string, overloaded: boolean = false) {
    super(message);
    this.overloaded = overloaded;
  }
}

/** An overloaded server failed every try. */
export class OverloadError extends TransientError {}

export interface RetryPolicy {
  tries: number;
  /** The longest silence of a server, and the longest `Retry-After` that is waited out within a request. */
  timeoutMs: number;
}

/**
 * Three pauses, of some seconds in all, ride out a brief outage. After that the job is put off, which holds no worker.
 */
const TRIES = 4;
const DEFAULT_TIMEOUT_MS = 60_000;
const DEFAULT_FIRST_PAUSE_MS = 500;

/** For when a person, or other work, is waiting. It outlasts the 30 seconds that Planetary Computer allows a search. */
const INTERACTIVE: RetryPolicy = { tries: 2, timeoutMs: 35_000 };

/** The error is a transient one, since a wrong setting must not be recorded against a granule. */
export function numberSetting(name: string, usual: number): number {
  const text = process.env[name];
  if (text && !/^[1-9]\d{0,6}$/.test(text)) {
    throw new TransientError(`${name} is "${text}": set it to a whole number above 0.`);
  }
  return text ? Number(text) : usual;
}

export function retryPolicy(): RetryPolicy {
  const usual = requestScope().impatient ? INTERACTIVE : { tries: TRIES, timeoutMs: DEFAULT_TIMEOUT_MS };
  return { ...usual, timeoutMs: numberSetting("LEAFWATCH_HTTP_TIMEOUT_MS", usual.timeoutMs) };
}

/** Every request that `work` makes gives up sooner. */
export function withShortTimeouts<Result>(work: () => Promise<Result>): Promise<Result> {
  return inRequestScope({ impatient: true }, work);
}

export function firstPauseMs(): number {
  return numberSetting("LEAFWATCH_HTTP_PAUSE_MS", DEFAULT_FIRST_PAUSE_MS);
}

/** Tries again after each `RetryableError`, with pauses that double, and in the end throws a `TransientError`. */
export async function withRetries<Result>(request: () => Promise<Result>): Promise<Result> {
  const firstPause = firstPauseMs();
  for (let tried = 1; ; tried++) {
    try {
      return await request();
    } catch (thrown) {
      if (!(thrown instanceof RetryableError)) {
        throw thrown;
      }
      if (tried >= retryPolicy().tries) {
        throw thrown.lasting ?? new (thrown.overloaded ? OverloadError : TransientError)(thrown.message);
      }
    }
    // The chance factor keeps requests that failed together from coming back together.
    await sleep(firstPause * 2 ** (tried - 1) * (0.5 + Math.random()));
  }
}
