import { createRequire } from "node:module";

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests(this: RequestQueue): void;
}

const queue: RequestQueue = createRequire(import.meta.url)("kafkajs/src/network/requestQueue/index.js").prototype;
const schedule = queue.scheduleCheckPendingRequests;

/**
 * In kafkajs 2.2.4 each idle connection re-arms a timer with a negative delay, about a thousand times a second, to look
 * for requests to send. Queueing a request arms that timer anyway, so an empty queue needs none. This reaches into the
 * library, which is why its version is pinned.
 */
export function stopIdleTimers(): void {
  queue.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) {
      schedule.call(this);
    }
  };
}
