/** The entry of each worker thread. */
import { workerData } from "piscina";
import type { Settings } from "../settings.ts";
import { openStore } from "../store/open.ts";
import type { TileStore } from "../store/store.ts";
import type { Task, TaskAddress, TaskFunction } from "./task.ts";

export interface WorkerData {
  settings: Settings;
  expected: TaskAddress[];
}

const { settings, expected } = workerData as WorkerData;
let store: Promise<TileStore> | undefined;

async function loadTask({ module, name }: TaskAddress): Promise<TaskFunction> {
  const { TASKS } = (await import(new URL(`../../${module}`, import.meta.url).href)) as { TASKS: Record<string, Task> };
  return TASKS[name].load();
}

await Promise.all(expected.map(loadTask));

export default async function runTask({ task, input }: { task: TaskAddress; input: never }): Promise<unknown> {
  store ??= openStore(settings.store);
  return (await loadTask(task))(input, await store);
}
