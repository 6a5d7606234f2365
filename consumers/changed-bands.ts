/** What the poll stage does when stored granules have changed only in bands that NDVI does not use. */
import { beginMethodChange } from "../src/features/change/sql/method-changes.ts";
import { type ChangedBands, FRESH_WEEKS } from "../src/features/ingest/operations/listing.ts";
import { findLastWeek } from "../src/features/ingest/sql/granule-counts.ts";
import { jobsForChangedInfrared } from "../src/features/ingest/sql/infrared.ts";
import { queueObjectsOfGranules } from "../src/features/objects/sql/jobs.ts";
import { hasGrid, loadLayer } from "../src/features/regions/sql/layers.ts";
import { queueJobs } from "../src/platform/jobs/queue.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

export async function followChangedBands(sql: Sql, { layerId, granuleIds, infrared }: ChangedBands): Promise<void> {
  await queueObjectsOfGranules(sql, granuleIds);
  const layer = await loadLayer(sql, layerId);
  if (infrared.length === 0 || !hasGrid(layer)) {
    return;
  }
  const jobs = await jobsForChangedInfrared(sql, layer, infrared);
  const lastWeek = await findLastWeek(sql, layerId);
  // A band that trails its granule may bring news. An archive that is being filled in revises old alerts wholesale.
  if (jobs.length > 0 && layer.infrared && infrared.some(({ week }) => week < lastWeek - FRESH_WEEKS)) {
    await beginMethodChange(sql, layer);
  }
  await queueJobs(sql, jobs);
}
