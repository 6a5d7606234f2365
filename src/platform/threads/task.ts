import type { TileStore } from "../store/store.ts";

/** It takes plain data and the tile store, and gives plain data. */
export type TaskFunction = (input: never, store: TileStore) => unknown;

/** Where a worker thread finds a task. It is plain data, so that it can be sent there. */
export interface TaskAddress {
  /** The built module that exports the feature's `TASKS`, relative to `dist/src`. */
  module: string;
  name: string;
}

export interface Task<Run extends TaskFunction = TaskFunction> extends TaskAddress {
  load(): Promise<Run>;
}

type Loaders = Record<string, () => Promise<TaskFunction>>;

type Tasks<Given extends Loaders> = { [Name in keyof Given]: Task<Awaited<ReturnType<Given[Name]>>> };

/**
 * Declares the tasks of the module at `url`, which must export the result as `TASKS`. Only worker threads call the
 * loaders. Threads always run the build, even when the caller runs from the source, as tests do.
 */
export function defineTasks<Given extends Loaders>(url: string, loaders: Given): Tasks<Given> {
  const module = url.slice(url.lastIndexOf("/src/") + "/src/".length).replace(/\.ts$/, ".js");
  const tasks = Object.entries(loaders).map(([name, load]) => [name, { module, name, load }]);
  return Object.fromEntries(tasks) as Tasks<Given>;
}

export function addressOf({ module, name }: TaskAddress): TaskAddress {
  return { module, name };
}
