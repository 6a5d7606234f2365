import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  replay: async () => (await import("./replay.ts")).replay,
});
