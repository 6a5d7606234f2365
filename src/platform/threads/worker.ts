/** The entry of each worker thread. */
import { getPriority, setPriority } from "node:os";
import type { MessagePort } from "node:worker_threads";
import { workerData } from "piscina";
import { withRelay } from "../../io/imagery/remote-relay.ts";
import type { Settings } from "../settings.ts";
import { openStore } from "../store/open.ts";
import type { TileStore } from "../store/store.ts";
import type { Task, TaskAddress, TaskFunction } from "./task.ts";

export interface WorkerData {
  settings: Settings;
  expected: TaskAddress[];
  /** Whether it runs at a lower priority than the rest of the process. */
  nice: boolean;
}

export interface TaskCall {
  task: TaskAddress;
  input: unknown;
  /** The way to remote files, for a task that reads them. */
  relay?: MessagePort;
}

/** That of the `nice` command. Such a thread gets a tenth of a core that another wants too. */
const NICENESS = 10;
const MOST_NICENESS = 19;

const { settings, expected, nice } = workerData as WorkerData;
let store: Promise<TileStore> | undefined;

async function loadTask({ module, name }: TaskAddress): Promise<TaskFunction> {
  const { TASKS } = (await import(new URL(`../../${module}`, import.meta.url).href)) as { TASKS: Record<string, Task> };
  return TASKS[name].load();
}

await Promise.all(expected.map(loadTask));

// Only on Linux is a priority the thread's own. Elsewhere this would slow the server too.
if (nice && process.platform === "linux") {
  try {
    setPriority(Math.min(getPriority() + NICENESS, MOST_NICENESS));
  } catch {
    // Some sandboxes forbid it, and the work is the same without.
  }
}

export default async function runTask({ task, input, relay }: TaskCall): Promise<unknown> {
  store ??= openStore(settings.store);
  const [run, opened] = [await loadTask(task), await store];
  const work = async (): Promise<unknown> => run(input as never, opened);
  return relay ? withRelay(relay, work) : work();
}
