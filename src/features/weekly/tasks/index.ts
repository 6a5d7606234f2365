import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  preview: async () => (await import("./preview.ts")).preview,
  aggregate: async () => (await import("./aggregate.ts")).aggregate,
  coverArea: async () => (await import("./area.ts")).coverArea,
  sumArea: async () => (await import("./area.ts")).sumArea,
});
