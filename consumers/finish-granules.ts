/** What the plan and ndvi stages do when a granule has no work left. */
import { changeJob } from "../src/features/change/sql/jobs.ts";
import type { FinalState } from "../src/features/ingest/sql/granules.ts";
import { completeGranules, type ObservationChange } from "../src/features/ingest/sql/observations.ts";
import { queueObjectsOfGranules } from "../src/features/objects/sql/jobs.ts";
import type { Layer } from "../src/features/regions/sql/layers.ts";
import { queuePreviews } from "../src/features/weekly/sql/previews.ts";
import { layerJob, queueJobs } from "../src/platform/jobs/queue.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

/** Queues the objects, tiles and weeks that a change in the observations touches. */
export async function followObservations(sql: Sql, layer: Layer, change: ObservationChange): Promise<void> {
  const { granuleIds, tiles, weeks, foundAt } = change;
  await queueObjectsOfGranules(sql, granuleIds);
  await queueJobs(sql, [
    ...tiles.map(({ tile, week }) => changeJob(layer, tile, week, foundAt)),
    layerJob("weekly", layer, Math.min(...weeks), foundAt),
  ]);
  await queuePreviews(sql, layer, weeks);
}

/** Makes the granules' observations count. */
export function finishGranules(sql: Sql, layer: Layer, ids: number[], state: FinalState): Promise<void> {
  return completeGranules(sql, layer, ids, state, followObservations);
}
