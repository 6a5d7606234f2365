import { createHash } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export interface Seen {
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
}

/** True if it has taken the request. */
export type Route = (request: Seen, response: ServerResponse) => unknown;

export function answer(response: ServerResponse, status: number, body: unknown = "", headers = {}) {
  response
    .writeHead(status, headers)
    .end(typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body));
  return true;
}

const etags = new WeakMap<Uint8Array, string>();

export function etagOf(bytes: Uint8Array) {
  etags.set(bytes, etags.get(bytes) ?? `"${createHash("md5").update(bytes).digest("hex")}"`);
  return etags.get(bytes) as string;
}

/** A web server on loopback that serves `files` with ranges, after giving `routes` their turn. It stops with the test. */
export async function startWeb() {
  const files = new Map<string, Uint8Array>();
  const routes: Route[] = [];
  const requests: Seen[] = [];
  const traffic = { bytes: 0, open: 0, mostOpen: 0 };

  function serve({ url, headers }: Seen, response: ServerResponse) {
    const file = files.get(decodeURIComponent(url.pathname));
    const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? "") ?? [];
    if (!file || Number(first) >= file.length) {
      return answer(response, file ? 416 : 404);
    }
    const part = first ? file.subarray(Number(first), Number(last) + 1) : file;
    const range = first && { "content-range": `bytes ${first}-${Number(first) + part.length - 1}/${file.length}` };
    traffic.bytes += part.length;
    return answer(response, first ? 206 : 200, part, { etag: etagOf(file), "content-length": part.length, ...range });
  }

  const server = createServer(async (request, response) => {
    traffic.mostOpen = Math.max(traffic.mostOpen, ++traffic.open);
    const { method = "GET", headers } = request;
    const seen = { method, url: new URL(`http://${headers.host}${request.url}`), headers, body: await text(request) };
    requests.push(seen);
    for (const route of [...routes, serve]) {
      if (await route(seen, response)) {
        break;
      }
    }
    traffic.open--;
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const origin = `http://127.0.0.1:${port}`;
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);

  /** Serves bytes, text or JSON at a path, and gives its address. */
  function put(path: string, content: unknown) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    files.set(path, Buffer.from(isRaw ? (content as string) : JSON.stringify(content)));
    return origin + path;
  }

  /** Serves files from disk in a folder, under their own names. */
  const putFiles = (folder: string, paths: string[]) =>
    paths.map((path) => put(`${folder}/${basename(path)}`, readFileSync(path)));

  return { server, origin, port, files, routes, requests, traffic, put, putFiles, stop };
}

export type Web = Awaited<ReturnType<typeof startWeb>>;
