/**
 * Worker threads read remote files through the main thread. A process then has one cache, and one window and one
 * record of failures for each host, however many threads it has.
 */
import { AsyncLocalStorage } from "node:async_hooks";
import type { MessagePort } from "node:worker_threads";
import { DeniedError, InputError, messageOf, TransientError } from "../../core/errors.ts";
import type { Asset } from "../../core/products/granule.ts";
import { inRequestScope, type RequestScope, requestScope } from "../net/scope.ts";
import type { ByteRange, ByteSource } from "./byte-source.ts";

type Call = { kind: "open"; asset: Asset } | { kind: "read"; file: number; ranges: ByteRange[] };
type Request = (Call & { id: number; impatient: boolean }) | { kind: "close"; file: number };

type Opened = Pick<ByteSource, "name" | "size" | "head">;
type Reply = { id: number; value: Opened | Uint8Array[] } | { id: number; fault: string; type: number };

/** An error loses its class on the way. The narrowest is first, and the last stands for any other. */
const ERROR_TYPES = [DeniedError, InputError, TransientError];

type Opener = (asset: Asset) => Promise<ByteSource>;

const openers = new AsyncLocalStorage<Opener>();

/** How the work that is running opens remote files, if it has a relay. */
export function relayedOpener(): Opener | undefined {
  return openers.getStore();
}

/** On a worker thread: the remote files that `work` opens are read through the port. */
export function withRelay<Result>(port: MessagePort, work: () => Promise<Result>): Promise<Result> {
  const waiting = new Map<number, (reply: Reply) => void>();
  let lastId = 0;
  port.on("message", (reply: Reply) => waiting.get(reply.id)?.(reply));

  async function call<Value>(id: number, asked: Call): Promise<Value> {
    port.postMessage({ ...asked, id, impatient: requestScope().impatient } satisfies Request);
    const reply = await new Promise<Reply>((resolve) => waiting.set(id, resolve));
    waiting.delete(id);
    if ("fault" in reply) {
      throw new (ERROR_TYPES[reply.type] ?? TransientError)(reply.fault);
    }
    return reply.value as Value;
  }

  async function open(asset: Asset): Promise<ByteSource> {
    const file = ++lastId;
    const { name, size, head } = await call<Opened>(file, { kind: "open", asset });
    return {
      name,
      size,
      head,
      read: (ranges) => call(++lastId, { kind: "read", file, ranges }),
      close: async () => port.postMessage({ kind: "close", file } satisfies Request),
    };
  }

  return openers.run(open, work);
}

/** On the main thread: answers one task's calls, and closes what it has left open when the port closes. */
export function serveRelay(port: MessagePort, scope: Partial<RequestScope>): void {
  const files = new Map<number, Promise<ByteSource>>();

  function close(file: number): void {
    files
      .get(file)
      ?.then((source) => source.close())
      .catch(() => {});
    files.delete(file);
  }

  async function answer(id: number, asked: Call): Promise<Opened | Uint8Array[]> {
    if (asked.kind === "read") {
      return (await (files.get(asked.file) as Promise<ByteSource>)).read(asked.ranges);
    }
    const opening = import("./remote-bytes.ts").then(({ openRemoteBytes }) => openRemoteBytes(asked.asset));
    files.set(id, opening);
    const { name, size, head } = await opening;
    return { name, size, head };
  }

  port.on("close", () => [...files.keys()].forEach(close));
  port.on("message", async (request: Request) => {
    if (request.kind === "close") {
      return close(request.file);
    }
    const { id, impatient } = request;
    const reply = await inRequestScope({ ...scope, impatient }, () => answer(id, request)).then(
      (value): Reply => ({ id, value }),
      (thrown): Reply => ({
        id,
        fault: messageOf(thrown),
        type: ERROR_TYPES.findIndex((type) => thrown instanceof type),
      }),
    );
    port.postMessage(reply);
  });
}
