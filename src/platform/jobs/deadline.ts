/** Work is overdue when it has made no progress for too long. Progress is a statement or a task that ends. */
import type { Job } from "./queue.ts";
import type { Context } from "./stage.ts";

/** A read over a slow link, or the listing of a network drive, may take many times as long as any computing. */
const REMOTE_FACTOR = 6;

/** The time is counted in ticks, of which a computer that sleeps, or a process that is stopped, makes just one. */
const TICKS = 10;

export class OverdueError extends Error {}

export interface Progress {
  /** Aborts when the work is overdue. */
  signal?: AbortSignal;
  made(): void;
  /** The tasks that wait for a thread, and those that have one. Waiting alone is not held against the work. */
  tasks: { waiting: number; running: number };
}

export function timeLimitOf({ host, stage }: Job, timeoutMs: number): number {
  return host || stage === "poll" ? REMOTE_FACTOR * timeoutMs : timeoutMs;
}

/** Rejects with an `OverdueError` in place of waiting for ever. */
export function withDeadline<Result>(limitMs: number, work: (progress: Progress) => Promise<Result>): Promise<Result> {
  const overdue = new AbortController();
  const tasks = { waiting: 0, running: 0 };
  let idleTicks = 0;
  return new Promise((resolve, reject) => {
    const timer = setInterval(() => {
      idleTicks = tasks.waiting > 0 && tasks.running === 0 ? 0 : idleTicks + 1;
      if (idleTicks > TICKS) {
        clearInterval(timer);
        reject(new OverdueError(`It made no progress for ${limitMs / 1000} s.`));
        overdue.abort();
      }
    }, limitMs / TICKS).unref();
    const made = (): void => {
      idleTicks = 0;
    };
    work({ signal: overdue.signal, made, tasks })
      .then(resolve, reject)
      .finally(() => clearInterval(timer));
  });
}

/** The same context, but it reports its progress, and stops the threads of tasks that are overdue. */
export function reportingTo({ signal, made, tasks }: Progress, context: Context): Context {
  const { database, pool } = context;
  return {
    ...context,
    database: {
      ...database,
      rows: <Row>(text: string, values?: unknown[]) => database.rows<Row>(text, values).finally(made),
      transaction: (work) => database.transaction(work).finally(made),
    },
    pool: {
      ...pool,
      run: (task, input, options) => {
        let state: keyof Progress["tasks"] = "waiting";
        const onStart = (): void => {
          tasks[state]--;
          state = "running";
          tasks[state]++;
          made();
        };
        tasks[state]++;
        return pool.run(task, input, { ...options, signal, onStart }).finally(() => {
          tasks[state]--;
          made();
        });
      },
    },
  };
}
