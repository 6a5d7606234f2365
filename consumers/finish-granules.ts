/** What the plan and ndvi stages do when a granule has no work left. */
import { changeJob } from "../src/features/change/sql/jobs.ts";
import type { FinalState } from "../src/features/ingest/sql/granules.ts";
import { completeGranules } from "../src/features/ingest/sql/observations.ts";
import { queueObjectsOfGranules } from "../src/features/objects/sql/jobs.ts";
import type { Layer } from "../src/features/regions/sql/layers.ts";
import { queuePreviews } from "../src/features/weekly/sql/previews.ts";
import { layerJob, queueJobs } from "../src/platform/jobs/queue.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

/** Makes the granules' observations count, and queues the objects, tiles and weeks that they touch. */
export function finishGranules(sql: Sql, layer: Layer, ids: number[], state: FinalState): Promise<void> {
  return completeGranules(sql, layer, ids, state, async ({ granuleIds, tiles, weeks, foundAt }) => {
    await queueObjectsOfGranules(sql, granuleIds);
    await queueJobs(sql, [
      ...tiles.map(({ tile, week }) => changeJob(layer, tile, week, foundAt)),
      layerJob("weekly", layer, Math.min(...weeks), foundAt),
    ]);
    await queuePreviews(sql, layer, weeks);
  });
}
