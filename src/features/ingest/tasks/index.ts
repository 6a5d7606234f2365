import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  layOut: async () => (await import("./lay-out.ts")).layOut,
  locate: async () => (await import("./locate.ts")).locate,
  observe: async () => (await import("./observe.ts")).observe,
  readInfrared: async () => (await import("./infrared.ts")).readInfrared,
});
