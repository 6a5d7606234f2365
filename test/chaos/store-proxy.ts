import { once } from "node:events";
import { createServer, request as forward, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

export interface StoreRequest {
  /** The process, which signs with its name as the access key. */
  from: string;
  method: string;
  path: string;
}

/** `cut` lets the store do the work, and then drops the connection halfway through its answer. */
export type Verdict = "pass" | "refuse" | "cut" | "slow";

/** Undefined leaves the request to chance. A rule holds a request by taking its time. */
export type Rule = (request: StoreRequest) => Verdict | undefined | Promise<Verdict | undefined>;

/** The share of requests that meet each of the three faults. */
const FAULT_SHARE = 0.01;
const SLOW_MS = 300;

const BUSY = "<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>";

/** Stands on loopback between Leafwatch and a real S3 server, and spoils some of what passes. */
export async function startStoreProxy(endpoint: string, random: () => number, count: (fault: string) => void) {
  const proxy = { endpoint: "", rule: undefined as Rule | undefined };
  const chance = (): Verdict => (["refuse", "cut", "slow"] as const)[Math.floor(random() / FAULT_SHARE)] ?? "pass";

  async function relay(request: IncomingMessage, response: ServerResponse) {
    const { method = "", url: path = "", headers } = request;
    const body = await buffer(request);
    const from = headers.authorization?.match(/Credential=([^/]+)/)?.[1] ?? "";
    const verdict = (await proxy.rule?.({ from, method, path })) ?? chance();
    if (verdict !== "pass") {
      count(`store: ${verdict}`);
    }
    if (verdict === "refuse") {
      response.writeHead(503, { "content-type": "application/xml" }).end(BUSY);
      return;
    }
    if (verdict === "slow") {
      await sleep(SLOW_MS);
    }
    const { expect: _, ...passed } = headers;
    const sent = forward(endpoint, { method, path, headers: passed, agent: false }).end(body);
    const [reply] = (await once(sent, "response")) as [IncomingMessage];
    const answer = await buffer(reply);
    const { connection: __, ...replied } = reply.headers;
    response.writeHead(reply.statusCode ?? 502, replied);
    if (verdict !== "cut") {
      response.end(answer);
    } else if (answer.length > 1) {
      response.write(answer.subarray(0, answer.length >> 1), () => response.destroy());
    } else {
      response.destroy();
    }
  }

  const server = createServer((request, response) => relay(request, response).catch(() => response.destroy()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  proxy.endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return proxy;
}
