/** Keeps this thread's requests to one host few, and holds them all back when the host asks for a pause. */
import { setTimeout as sleep } from "node:timers/promises";
import pLimit, { type LimitFunction } from "p-limit";
import { TransientError } from "../../core/errors.ts";
import { numberSetting, retryPolicy } from "./retry.ts";

interface Host {
  limit: LimitFunction;
  quietUntil: number;
}

/** Four granules of four files each. */
const DEFAULT_REQUESTS_AT_ONCE = 16;

/** A wrong clock or header must not stop a source for days. */
const LONGEST_QUIET_MS = 3_600_000;

const hosts = new Map<string, Host>();

function hostOf({ origin }: URL): Host {
  const host = hosts.get(origin) ?? {
    limit: pLimit(numberSetting("LEAFWATCH_HTTP_CONCURRENCY", DEFAULT_REQUESTS_AT_ONCE)),
    quietUntil: 0,
  };
  hosts.set(origin, host);
  return host;
}

/** `retryAfter` is the header: seconds, or a date. */
export function keepQuiet(url: URL, retryAfter: string): void {
  const wait = /^\d+(\.\d+)?$/.test(retryAfter) ? 1000 * Number(retryAfter) : Date.parse(retryAfter) - Date.now();
  const host = hostOf(url);
  if (wait > 0) {
    host.quietUntil = Math.max(host.quietUntil, Date.now() + Math.min(wait, LONGEST_QUIET_MS));
  }
}

export function inTurn<Result>(url: URL, request: () => Promise<Result>): Promise<Result> {
  const host = hostOf(url);
  const { timeoutMs } = retryPolicy();
  return host.limit(async () => {
    while (host.quietUntil > Date.now()) {
      if (host.quietUntil - Date.now() > timeoutMs) {
        throw new TransientError(
          `${url.host} is busy, and asked for a pause until ${new Date(host.quietUntil).toISOString()}.`,
        );
      }
      await sleep(host.quietUntil - Date.now());
    }
    return request();
  });
}
