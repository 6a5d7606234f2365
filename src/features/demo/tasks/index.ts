import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  simulate: async () => (await import("./simulate.ts")).simulate,
  sampleCover: async () => (await import("./simulate.ts")).sampleCover,
});
