import type { FastifyReply } from "fastify";
import pLimit from "p-limit";
import { TransientError } from "../../core/errors.ts";
import type { Settings } from "../settings.ts";
import { startPool, type WorkerPool } from "../threads/pool.ts";
import { MOST_WAITING_TASKS } from "./limits.ts";

/** A worker thread of the server's own, started on first use. */
export interface Thread {
  /** Runs tasks for one request. A task is dropped if the client has left by the time that its turn comes. */
  for(reply: FastifyReply): WorkerPool["run"];
  close(): Promise<void>;
}

export function openThread(settings: Settings): Thread {
  const turns = pLimit(1);
  let pool: WorkerPool | undefined;
  let closed = false;

  function inTurn<Result>(reply: FastifyReply, work: (pool: WorkerPool) => Promise<Result>): Promise<Result> {
    if (turns.pendingCount >= MOST_WAITING_TASKS) {
      throw new TransientError("The server is busy. Try again in a moment.");
    }
    return turns(() => {
      if (closed || reply.raw.destroyed) {
        throw new TransientError("The request was given up.");
      }
      pool ??= startPool({ ...settings, threads: 1 });
      turns.concurrency = pool.capacity;
      return work(pool);
    });
  }

  return {
    for: (reply) => (task, input) => inTurn(reply, ({ run }) => run(task, input)),
    async close(): Promise<void> {
      closed = true;
      await pool?.close();
    },
  };
}
