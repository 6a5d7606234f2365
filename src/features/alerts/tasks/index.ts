import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  joinPatches: async () => (await import("./join-patches.ts")).joinPatches,
});
