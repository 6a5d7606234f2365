/** Hears from the server what has changed, so that pages load it again. */
import type { RegionEvent } from "../../../src/features/status/schemas.ts";
import { cell } from "../app/cell.ts";
import { api } from "./request.ts";

export type Change = RegionEvent["changes"][number];

/** The latest news. Null means that anything may have changed. */
export const news = cell<RegionEvent | null>(null);

export const connection = cell<"connecting" | "live" | "lost">("connecting");

const RECONNECT_MS = 3000;

export function refreshAll(): void {
  news.set(null);
}

/** Returns the way to stop. A hidden tab lets go of its stream, as a browser allows only six to one server. */
export function listen(): () => void {
  let stream: EventSource | undefined;
  let retry: number | undefined;

  function close(): void {
    clearTimeout(retry);
    stream?.close();
  }

  function open(): void {
    close();
    if (document.hidden) {
      return;
    }
    stream = new EventSource(api("/events"));
    stream.addEventListener("region", (event) => news.set(JSON.parse(event.data)));
    stream.addEventListener("open", () => {
      connection.set("live");
      refreshAll();
    });
    stream.addEventListener("error", () => {
      // A stream that was refused may have lost its session, which only an ordinary request can tell.
      if (stream?.readyState === EventSource.CLOSED) {
        refreshAll();
      }
      close();
      connection.set("lost");
      retry = window.setTimeout(open, RECONNECT_MS);
    });
  }

  open();
  document.addEventListener("visibilitychange", open);
  return () => {
    document.removeEventListener("visibilitychange", open);
    close();
  };
}
