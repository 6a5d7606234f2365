/** One HTTP request and its reply. Everything that catalogs and remote files send passes through here. */
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Dispatcher } from "undici";
import { codeOf, InputError, messageOf } from "../../core/errors.ts";
import { PrivateAddressError } from "./address-guard.ts";
import { inTurn, type Verdict } from "./host-queue.ts";
import { RetryableError, retryPolicy } from "./retry.ts";

export interface HttpRequest {
  /** What messages call it. */
  name: string;
  url: URL;
  /** What its limits and failures are counted against, if not its origin. */
  host?: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  publicOnly: boolean;
  /** The reply's body is cut off after this many bytes. */
  mostBytes: number;
  /** A file that takes the body of a successful reply, in place of memory. */
  saveTo?: string;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string | undefined>;
  body: Uint8Array;
  /** There was more than `mostBytes`. */
  cut: boolean;
}

/** Enough for any error document of S3. */
const MOST_ERROR_BYTES = 2 ** 16;

/** A server that sends a byte now and then is never silent, so a whole reply may take only this many time-outs. */
const TIMEOUTS_PER_REPLY = 15;

/** "Too many requests", and "unavailable", which is also how S3 says "slow down". */
const OVERLOADED = [429, 503];

/** Loaded with the first request, as a run on local files makes none and would start a tenth of a second later. */
let client: Promise<[typeof import("undici"), typeof import("./route.ts")]> | undefined;

async function receive(reply: Dispatcher.ResponseData, request: HttpRequest): Promise<HttpReply> {
  const succeeded = reply.statusCode < 300;
  let room = succeeded ? request.mostBytes : MOST_ERROR_BYTES;
  async function* chunks(): AsyncIterable<Buffer> {
    for await (const chunk of reply.body as AsyncIterable<Buffer>) {
      yield chunk.subarray(0, room);
      room -= chunk.length;
      if (room < 0) {
        return;
      }
    }
  }
  const kept: Buffer[] = [];
  if (succeeded && request.saveTo) {
    await pipeline(chunks(), createWriteStream(request.saveTo));
  } else {
    for await (const chunk of chunks()) {
      kept.push(chunk);
    }
  }
  const headers = Object.fromEntries(Object.entries(reply.headers).map(([name, value]) => [name, [value].flat()[0]]));
  return { status: reply.statusCode, headers, body: Buffer.concat(kept), cut: room < 0 };
}

function faultOf({ name, url }: HttpRequest, thrown: unknown): Error {
  const code = codeOf(thrown) ?? "";
  const start = `${name} cannot be read`;
  if (thrown instanceof PrivateAddressError) {
    return new InputError(`${start}: ${url.hostname} is not a public address, and this source may lead to no other.`);
  }
  if (/HEADERS_TIMEOUT|BODY_TIMEOUT/.test(code) || (thrown instanceof Error && thrown.name === "TimeoutError")) {
    return new RetryableError(`${start} just now: ${url.host} did not answer in time.`, true);
  }
  if (/ENOTFOUND|EAI_|ECONNREFUSED|UNREACH|ETIMEDOUT|CONNECT_TIMEOUT/.test(code)) {
    const advice = "Check the address and the network; behind a proxy, set HTTPS_PROXY.";
    return new RetryableError(`${start} just now: ${url.host} cannot be reached (${code}). ${advice}`);
  }
  if (/CERT|SIGNATURE/.test(code)) {
    const advice = "If your network inspects traffic, set NODE_EXTRA_CA_CERTS to its certificate.";
    return new RetryableError(`${start} just now: the certificate of ${url.host} is not trusted (${code}). ${advice}`);
  }
  return new RetryableError(`${start} just now: the transfer from ${url.host} failed (${code || messageOf(thrown)}).`);
}

function verdictOn({ url }: HttpRequest, { status, headers }: HttpReply, sentAt: number, beganAt: number): Verdict {
  if (!isBusy(status)) {
    return { kind: "answered", waitMs: beganAt - sentAt, totalMs: performance.now() - sentAt };
  }
  const error = `${url.host} answered ${status}.`;
  return { kind: "busy", error, overloaded: OVERLOADED.includes(status), retryAfter: headers["retry-after"] };
}

/** Follows no redirect, and rejects only if there is no whole reply. */
export async function exchange(request: HttpRequest): Promise<HttpReply> {
  const { url, method = "GET", body } = request;
  const { timeoutMs } = retryPolicy();
  client ??= Promise.all([import("undici"), import("./route.ts")]);
  const [{ request: send }, { routeTo }] = await client;
  return inTurn(request.host ?? url.origin, url.pathname, async (report) => {
    try {
      const sentAt = performance.now();
      const sent = await send(url, {
        method,
        body,
        headers: { "user-agent": "leafwatch", ...request.headers },
        dispatcher: await routeTo(url, request.publicOnly),
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
        signal: AbortSignal.timeout(TIMEOUTS_PER_REPLY * timeoutMs),
      });
      const beganAt = performance.now();
      const reply = await receive(sent, request);
      report(verdictOn(request, reply, sentAt, beganAt));
      return reply;
    } catch (thrown) {
      const fault = faultOf(request, thrown);
      if (fault instanceof RetryableError) {
        report({ kind: "unanswered", error: fault.message });
      }
      throw fault;
    }
  });
}

/** Whether a status says "not now", and not "no". */
export function isBusy(status: number): boolean {
  return status === 408 || status === 425 || status === 429 || (status >= 500 && status !== 501);
}
