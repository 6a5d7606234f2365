/** A circuit breaker for each host: one that keeps failing is rested, for longer each time, until it answers again. */
import { EventEmitter } from "node:events";
import { firstPauseMs } from "./retry.ts";

export interface HostRest {
  host: string;
  error: string;
  /** How many it has had in a row, with this one. */
  rests: number;
  until: number;
}

/** The failures since a host's last good answer. */
interface Failures {
  since: number;
  paths: Set<string>;
  unanswered: number;
  rest?: HostRest;
}

/** Errors for a few granules' files are the files' own, and must not stop the host's other granules. */
const FAILING_PATHS = 16;

/** No answer at all says more of the host, unless it is always to one request, such as a search that is too large. */
const UNANSWERED = { requests: 4, paths: 2 };

/** Both are in first pauses of a retry. A host fails for 2 s, which retries ride out, before it rests for 5 s. */
const PAUSES_BEFORE_REST = 4;
const PAUSES_IN_FIRST_REST = 10;

const LONGEST_REST_MS = 300_000;

const failing = new Map<string, Failures>();

export const hostEvents = new EventEmitter<{ rested: [HostRest]; recovered: [host: string] }>().setMaxListeners(0);

function failuresOf(host: string): Failures {
  const failures = failing.get(host) ?? { since: Date.now(), paths: new Set(), unanswered: 0 };
  failing.set(host, failures);
  return failures;
}

function keepsFailing({ since, paths, unanswered }: Failures): boolean {
  const isSilent = unanswered >= UNANSWERED.requests && paths.size >= UNANSWERED.paths;
  return (isSilent || paths.size >= FAILING_PATHS) && Date.now() - since >= PAUSES_BEFORE_REST * firstPauseMs();
}

/** Undefined unless the host is resting now. */
export function restOf(host: string): HostRest | undefined {
  const rest = failing.get(host)?.rest;
  return rest && rest.until > Date.now() ? rest : undefined;
}

export function restHost(host: string, error: string, until: number): void {
  const failures = failuresOf(host);
  failures.rest = { host, error, rests: (failures.rest?.rests ?? 0) + 1, until };
  hostEvents.emit("rested", failures.rest);
}

export function noteFailure(host: string, failure: { path: string; error: string; answered: boolean }): void {
  const failures = failuresOf(host);
  if (failures.paths.size < FAILING_PATHS) {
    failures.paths.add(failure.path);
  }
  failures.unanswered += failure.answered ? 0 : 1;
  if (!restOf(host) && (failures.rest || keepsFailing(failures))) {
    const restMs = PAUSES_IN_FIRST_REST * firstPauseMs() * 2 ** (failures.rest?.rests ?? 0);
    restHost(host, failure.error, Date.now() + Math.min(restMs, LONGEST_REST_MS));
  }
}

/** Any answer but "not now" shows that the host works. True if that ends a run of rests. */
export function noteAnswer(host: string): boolean {
  const rested = failing.get(host)?.rest !== undefined;
  failing.delete(host);
  if (rested) {
    hostEvents.emit("recovered", host);
  }
  return rested;
}

/** Takes over the record of a host whose rest is over, which another process, or an earlier run, may have begun. */
export function beginProbe(host: string, rests: number): void {
  const failures = failuresOf(host);
  if ((failures.rest?.rests ?? 0) <= rests) {
    failures.rest = { host, error: failures.rest?.error ?? "", rests, until: 0 };
  }
}
