import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  parseUpload: async () => (await import("./places.ts")).parseUpload,
  outlinePlaces: async () => (await import("./places.ts")).outlinePlaces,
});
