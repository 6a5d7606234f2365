/** A distant host on loopback: it serves a folder of scenes by ranges, with a scene list, and each reply waits 100 ms. */
import { once } from "node:events";
import { open, readdir } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const DELAY_MS = 100;

export interface Host {
  /** The address of the scene list. */
  source: string;
  /** The bodies of all its replies, the list's too. */
  bytes: number;
  /** Requests for scenes that it has left unanswered. */
  ignored: number;
  /** While it is set, no request for a scene is answered. */
  silent: boolean;
  stop(): void;
}

async function sendRange(path: string, { headers }: IncomingMessage, response: ServerResponse): Promise<number> {
  const [first, last] = (headers.range?.match(/\d+/g) ?? []).map(Number);
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const { buffer, bytesRead } = await file.read(Buffer.alloc(last - first + 1), 0, last - first + 1, first);
    response.writeHead(206, { etag: '"1"', "content-range": `bytes ${first}-${first + bytesRead - 1}/${size}` });
    response.end(buffer.subarray(0, bytesRead));
    return bytesRead;
  } finally {
    await file.close();
  }
}

export async function startHost(folder: string): Promise<Host> {
  const rows = (await readdir(folder)).map(
    (name) => `${name.replace(/^.*?_(\d{4})(\d\d)(\d\d)_.*/, "$1-$2-$3")},${name}`,
  );
  const list = ["date,url", ...rows].join("\n");
  const server = createServer(async (request, response) => {
    await sleep(DELAY_MS);
    if (request.url === "/list.csv") {
      host.bytes += list.length;
      response.end(list);
    } else if (host.silent) {
      host.ignored++;
    } else {
      const sent = await sendRange(join(folder, basename(request.url ?? "")), request, response);
      host.bytes += sent;
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const host: Host = {
    source: `http://127.0.0.1:${(server.address() as AddressInfo).port}/list.csv`,
    bytes: 0,
    ignored: 0,
    silent: false,
    stop: () => server.close().closeAllConnections(),
  };
  return host;
}
