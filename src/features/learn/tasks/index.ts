import { defineTasks } from "../../../platform/threads/task.ts";

export const TASKS = defineTasks(import.meta.url, {
  predictPixels: async () => (await import("./predict.ts")).predictPixels,
  describeImages: async () => (await import("./describe.ts")).describeImages,
  describeChip: async () => (await import("./describe.ts")).describeChip,
  learnWords: async () => (await import("./words.ts")).learnWords,
  countWords: async () => (await import("./words.ts")).countWords,
  fitWordWeights: async () => (await import("./words.ts")).fitWordWeights,
});
