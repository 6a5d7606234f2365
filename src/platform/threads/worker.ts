/** The entry of each worker thread. */
import { workerData } from "piscina";
import type { Settings } from "../settings.ts";
import { openStore } from "../store/open.ts";
import type { TileStore } from "../store/store.ts";

const TASKS = {
  layOut: async () => (await import("../../features/ingest/tasks/lay-out.ts")).layOut,
  locate: async () => (await import("../../features/ingest/tasks/locate.ts")).locate,
  observe: async () => (await import("../../features/ingest/tasks/observe.ts")).observe,
  replay: async () => (await import("../../features/change/tasks/replay.ts")).replay,
  aggregate: async () => (await import("../../features/weekly/tasks/aggregate.ts")).aggregate,
  joinPatches: async () => (await import("../../features/alerts/tasks/join-patches.ts")).joinPatches,
  train: async () => (await import("../../features/learn/tasks/predict.ts")).train,
  predictPixels: async () => (await import("../../features/learn/tasks/predict.ts")).predictPixels,
  drawMap: async () => (await import("../../features/maps/tasks/draw-map.ts")).drawMap,
  exportMap: async () => (await import("../../features/maps/tasks/export-map.ts")).exportMap,
  coverArea: async () => (await import("../../features/weekly/tasks/area.ts")).coverArea,
  sumArea: async () => (await import("../../features/weekly/tasks/area.ts")).sumArea,
  parseUpload: async () => (await import("../../features/regions/tasks/places.ts")).parseUpload,
  outlinePlaces: async () => (await import("../../features/regions/tasks/places.ts")).outlinePlaces,
  describeImages: async () => (await import("../../features/learn/tasks/describe.ts")).describeImages,
  describeChip: async () => (await import("../../features/learn/tasks/describe.ts")).describeChip,
  learnWords: async () => (await import("../../features/learn/tasks/words.ts")).learnWords,
  countWords: async () => (await import("../../features/learn/tasks/words.ts")).countWords,
  weighWords: async () => (await import("../../features/learn/tasks/words.ts")).weighWords,
  simulate: async () => (await import("../../features/demo/tasks/simulate.ts")).simulate,
  sampleCover: async () => (await import("../../features/demo/tasks/simulate.ts")).sampleCover,
  segmentTile: async () => (await import("../../features/objects/tasks/segment-tile.ts")).segmentTile,
  segmentBlock: async () => (await import("../../features/objects/tasks/segment-block.ts")).segmentBlock,
};

/** Every task takes plain data and the tile store, and gives plain data. */
export type Tasks = { [Name in keyof typeof TASKS]: Awaited<ReturnType<(typeof TASKS)[Name]>> };

export interface WorkerData {
  settings: Settings;
  expected: (keyof Tasks)[];
}

const { settings, expected } = workerData as WorkerData;
let store: Promise<TileStore> | undefined;

await Promise.all(expected.map((name) => TASKS[name]()));

export default async function runTask({ name, input }: { name: keyof Tasks; input: never }): Promise<unknown> {
  store ??= openStore(settings.store);
  const task: (input: never, store: TileStore) => unknown = await TASKS[name]();
  return task(input, await store);
}
