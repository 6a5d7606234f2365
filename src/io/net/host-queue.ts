/** Keeps this thread's requests to each host within its window, in fair turns, and holds them back while it pauses. */
import { TransientError } from "../../core/errors.ts";
import { FairQueue } from "../../core/fair-queue.ts";
import { noteAnswer, noteFailure, restHost, restOf } from "./host-health.ts";
import { RequestWindow, type Timing } from "./request-window.ts";
import { numberSetting, retryPolicy } from "./retry.ts";
import { type RequestScope, requestScope } from "./scope.ts";

/** How a request went, as far as that tells of its host. */
export type Verdict =
  | ({ kind: "answered" } & Timing)
  | { kind: "busy"; error: string; overloaded: boolean; retryAfter?: string }
  | { kind: "unanswered"; error: string };

interface Waiter {
  scope: RequestScope;
  timeoutMs: number;
  start(): void;
  refuse(error: Error): void;
}

interface Host {
  name: string;
  window: RequestWindow;
  waiting: FairQueue<Waiter>;
  running: number;
  quietUntil: number;
  wake?: NodeJS.Timeout;
}

/** Enough to fill a line of 200 Mbit/s with small blocks from another continent. */
const DEFAULT_MOST_AT_ONCE = 128;

/** Urgent requests may exceed the window by this share of it, so that they need not wait for a backfill's to end. */
const URGENT_SHARE = 1 / 4;

/** A wrong clock or header must not stop a source for days. */
const LONGEST_QUIET_MS = 3_600_000;

const hosts = new Map<string, Host>();

function hostNamed(name: string): Host {
  const host = hosts.get(name) ?? {
    name,
    window: new RequestWindow(numberSetting("LEAFWATCH_HTTP_CONCURRENCY", DEFAULT_MOST_AT_ONCE)),
    waiting: new FairQueue(),
    running: 0,
    quietUntil: 0,
  };
  hosts.set(name, host);
  return host;
}

function pauseMessage({ name, quietUntil }: Host): string {
  return `${name} is busy, and asked for a pause until ${new Date(quietUntil).toISOString()}.`;
}

/** `retryAfter` is the header: seconds, or a date. A pause too long to wait out within a request is a rest. */
function keepQuiet(host: Host, retryAfter: string): void {
  const wait = /^\d+(\.\d+)?$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  if (wait > 0) {
    host.quietUntil = Math.max(host.quietUntil, Date.now() + Math.min(wait, LONGEST_QUIET_MS));
  }
  if (wait > retryPolicy().timeoutMs && !restOf(host.name)) {
    restHost(host.name, pauseMessage(host), host.quietUntil);
  }
}

function refusalOf(host: Host, { scope, timeoutMs }: Waiter): string | undefined {
  if (scope.signal?.aborted) {
    return "Leafwatch is stopping.";
  }
  if (host.quietUntil - Date.now() > timeoutMs) {
    return pauseMessage(host);
  }
  const rest = restOf(host.name);
  return (
    rest && `${host.name} keeps failing, and is resting until ${new Date(rest.until).toISOString()}. ${rest.error}`
  );
}

function hasRoom({ window, running }: Host, { scope }: Waiter): boolean {
  const extra = scope.turn.urgent ? Math.floor(URGENT_SHARE * window.size) : 0;
  return running < Math.min(window.size + extra, window.most);
}

function startWaiting(host: Host): void {
  for (let next = host.waiting.peek(); next; next = host.waiting.peek()) {
    const refusal = refusalOf(host, next);
    if (refusal) {
      host.waiting.shift()?.refuse(new TransientError(refusal));
    } else if (host.quietUntil > Date.now()) {
      clearTimeout(host.wake);
      host.wake = setTimeout(() => startWaiting(host), host.quietUntil - Date.now());
      return;
    } else if (hasRoom(host, next)) {
      host.running++;
      host.waiting.shift()?.start();
    } else {
      return;
    }
  }
}

function record(host: Host, path: string, round: number, verdict: Verdict): void {
  if (verdict.kind === "answered") {
    if (noteAnswer(host.name)) {
      host.window.restart();
    }
    host.window.answered(verdict, !host.waiting.isEmpty);
    return;
  }
  if (verdict.kind === "unanswered" || verdict.overloaded) {
    host.window.busy(round);
  }
  if (verdict.kind === "busy" && verdict.retryAfter) {
    keepQuiet(host, verdict.retryAfter);
  }
  noteFailure(host.name, { path, error: verdict.error, answered: verdict.kind === "busy" });
}

/** Makes a request when its turn has come. It reports how it went, unless it never reached the network. */
export async function inTurn<Result>(
  hostName: string,
  path: string,
  request: (report: (verdict: Verdict) => void) => Promise<Result>,
): Promise<Result> {
  const host = hostNamed(hostName);
  const scope = requestScope();
  await new Promise<void>((start, refuse) => {
    host.waiting.push(scope.turn, { scope, timeoutMs: retryPolicy().timeoutMs, start, refuse });
    startWaiting(host);
  });
  const { round } = host.window;
  try {
    return await request((verdict) => record(host, path, round, verdict));
  } finally {
    host.running--;
    startWaiting(host);
  }
}
