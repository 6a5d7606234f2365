/** Signing and posting, to the Standard Webhooks specification. */
import { createHmac, randomBytes } from "node:crypto";
import { request as httpRequest, type IncomingMessage } from "node:http";
import { request as httpsRequest } from "node:https";
import type { Failure } from "../../../core/notify/retry.ts";
import { publicOnlyLookup, requirePublicHost } from "../../../io/net/address-guard.ts";

const SECRET_PREFIX = "whsec_";
const GONE = 410;

/** Too many requests, and the answers of a gateway whose server is away. */
const DOWN_STATUSES = [429, 502, 503, 504];

export function newSecret(): string {
  return SECRET_PREFIX + randomBytes(32).toString("base64");
}

function keyOf(secret: string): Buffer {
  return Buffer.from(secret.slice(SECRET_PREFIX.length), "base64");
}

export function isSecret(text: string): boolean {
  const key = keyOf(text);
  return text === SECRET_PREFIX + key.toString("base64") && key.length >= 24 && key.length <= 64;
}

/** The time is that of this try, since receivers refuse an old one as a replay. */
export function signedHeaders(secret: string, messageId: string, body: string): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signature = createHmac("sha256", keyOf(secret)).update(`${messageId}.${timestamp}.${body}`).digest("base64");
  return { "webhook-id": messageId, "webhook-timestamp": timestamp, "webhook-signature": `v1,${signature}` };
}

/** The header holds either seconds or a date. */
function secondsToWait(header: string | undefined): number | undefined {
  const seconds = /^\d+$/.test(header ?? "") ? Number(header) : (Date.parse(header ?? "") - Date.now()) / 1000;
  return seconds > 0 ? seconds : undefined;
}

/** The answer's body is never read: it may be endless, or repeat a token from the URL. */
function failureOf({ statusCode = 0, headers }: IncomingMessage): Failure | undefined {
  if (statusCode >= 200 && statusCode < 300) {
    return undefined;
  }
  const advice = statusCode >= 300 && statusCode < 400 ? ", a redirect, which is not followed" : "";
  return {
    error: `The endpoint answered ${statusCode}${advice}`,
    down: DOWN_STATUSES.includes(statusCode),
    gone: statusCode === GONE,
    retryAfterSeconds: secondsToWait(headers["retry-after"]),
  };
}

export interface Post {
  url: URL;
  publicOnly: boolean;
  body: string;
  headers?: Record<string, string>;
  signal: AbortSignal;
}

/** Rejects if no answer comes. */
export function postJson({ url, publicOnly, body, headers, signal }: Post): Promise<Failure | undefined> {
  return new Promise((resolve, reject) => {
    if (publicOnly) {
      requirePublicHost(url);
    }
    const request = (url.protocol === "https:" ? httpsRequest : httpRequest)(url, {
      method: "POST",
      headers: { ...headers, "content-type": "application/json", "user-agent": "Leafwatch" },
      // A pooled connection would skip the lookup, and with it the guard.
      agent: false,
      lookup: publicOnly ? publicOnlyLookup : undefined,
      signal,
    });
    request.on("response", (response) => {
      resolve(failureOf(response));
      response.destroy();
    });
    request.on("error", reject);
    request.on("close", () => reject(new Error("The endpoint closed the connection without an answer")));
    request.end(body);
  });
}
