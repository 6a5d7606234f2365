import { pathToFileURL } from "node:url";
import { Piscina } from "piscina";
import { packagePath } from "../../io/package-root.ts";
import type { Sql } from "../postgres/sql.ts";
import type { Settings } from "../settings.ts";
import { addressOf, type Task, type TaskFunction } from "./task.ts";
import type { WorkerData } from "./worker.ts";

/** Runs pixel work away from the thread that serves HTTP and sends heartbeats. */
export interface WorkerPool {
  run<Run extends TaskFunction>(task: Task<Run>, input: Parameters<Run>[0]): Promise<Awaited<ReturnType<Run>>>;
  /** How many tasks run at once. */
  capacity: number;
  close(): Promise<void>;
}

/** While one task waits for the disk or the network, another has the core. */
const TASKS_PER_THREAD = 2;

/** The threads load the code of the `expected` tasks at once, and any other when it is first needed. */
export function startPool(settings: Settings, expected: Task[] = []): WorkerPool {
  const pool = new Piscina({
    filename: pathToFileURL(packagePath("dist", "src", "platform", "threads", "worker.js")).href,
    workerData: { settings, expected: expected.map(addressOf) } satisfies WorkerData,
    minThreads: settings.threads,
    maxThreads: settings.threads,
    concurrentTasksPerWorker: TASKS_PER_THREAD,
    // An idle thread must keep its event loop turning, for its open connections.
    atomics: "disabled",
  });
  // A thread that dies fails its tasks and is replaced. If it had none, this event would end the process.
  pool.on("error", () => {});
  return {
    run: (task, input) => pool.run({ task: addressOf(task), input }),
    capacity: settings.threads * TASKS_PER_THREAD,
    close: () => pool.destroy(),
  };
}

/** What a query needs that reads rows, and has a worker thread do the pixel work. */
export interface QueryContext {
  sql: Sql;
  run: WorkerPool["run"];
}
