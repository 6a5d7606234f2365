/** What the poll stage does when stored granules have changed only in bands that NDVI does not use. */
import { beginMethodChange } from "../src/features/change/sql/method-changes.ts";
import type { ChangedBands } from "../src/features/ingest/operations/listing.ts";
import { findLastWeek } from "../src/features/ingest/sql/granule-counts.ts";
import { jobsForChangedInfrared } from "../src/features/ingest/sql/infrared.ts";
import { queueObjectsOfGranules } from "../src/features/objects/sql/jobs.ts";
import { hasGrid, loadLayer } from "../src/features/regions/sql/layers.ts";
import { queueJobs } from "../src/platform/jobs/queue.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

/**
 * A band that trails its granule may bring news. One for a granule this far behind the layer's newest is an archive
 * being filled in, which revises old alerts wholesale.
 */
const TRAILING_WEEKS = 13;

export async function followChangedBands(sql: Sql, { layerId, granuleIds, infrared }: ChangedBands): Promise<void> {
  await queueObjectsOfGranules(sql, granuleIds);
  const layer = await loadLayer(sql, layerId);
  if (infrared.length === 0 || !hasGrid(layer)) {
    return;
  }
  const jobs = await jobsForChangedInfrared(sql, layer, infrared);
  const lastWeek = await findLastWeek(sql, layerId);
  if (jobs.length > 0 && layer.infrared && infrared.some(({ week }) => week < lastWeek - TRAILING_WEEKS)) {
    await beginMethodChange(sql, layer);
  }
  await queueJobs(sql, jobs);
}
