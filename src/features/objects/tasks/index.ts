import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  train: async () => (await import("./train.ts")).train,
  segmentTile: async () => (await import("./segment-tile.ts")).segmentTile,
  segmentBlock: async () => (await import("./segment-block.ts")).segmentBlock,
});
