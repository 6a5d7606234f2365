import { PassThrough } from "node:stream";
import { TransientError } from "../../../core/errors.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { watchChanges } from "../operations/changes.ts";
import { RegionEvent } from "../schemas.ts";

/** Each holds a connection open. */
const MOST_EVENT_STREAMS = 200;

/** Proxies close a connection that is silent for 30 or 60 seconds. */
const KEEP_ALIVE_MS = 20_000;

/** A client that has left this much unread is dropped, and reloads all when it connects again. */
const MOST_UNREAD_BYTES = 1_000_000;

export function eventRoutes(api: Api, { database, log }: Backend): void {
  const watch = watchChanges(database, log);

  api.get(
    `${V1}/events`,
    {
      exposeHeadRoute: false,
      schema: {
        tags: ["pipeline"],
        operationId: "followEvents",
        summary: "Server-sent events: `ready` once, then `region` whenever one changes",
        response: answers({ "text/event-stream": RegionEvent }),
      },
    },
    async (_request, reply) => {
      if (watch.listeners() >= MOST_EVENT_STREAMS) {
        throw new TransientError(`The server already has ${MOST_EVENT_STREAMS} event streams, which is its limit.`);
      }
      const stream = new PassThrough();
      const write = (text: string): unknown =>
        stream.writableLength > MOST_UNREAD_BYTES ? reply.raw.destroy() : stream.write(`${text}\n\n`);
      const left = new AbortController();
      const beat = setInterval(() => write(":"), KEEP_ALIVE_MS).unref();
      reply.raw.on("close", () => {
        clearInterval(beat);
        left.abort();
      });
      write("retry: 2000\nevent: ready\ndata: {}");
      await watch.listen((event) => write(`event: region\ndata: ${JSON.stringify(event)}`), left.signal);
      return reply.type("text/event-stream").header("x-accel-buffering", "no").send(stream);
    },
  );
}
