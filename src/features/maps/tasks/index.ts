import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  drawMap: async () => (await import("./draw-map.ts")).drawMap,
  exportMap: async () => (await import("./export-map.ts")).exportMap,
});
