/** Asks again, with no person needed, for the files that were denied. */
import { lockLayer } from "../../../platform/jobs/lock.ts";
import { queueJobsIfAbsent } from "../../../platform/jobs/queue.ts";
import { type Repeater, repeat } from "../../../platform/jobs/repeat.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { listLayersWithDueRetries, takeDueRetries } from "../../ingest/sql/denials.ts";
import { requeueGranules } from "../../ingest/sql/granules.ts";
import { jobsForFaultyInfrared } from "../../ingest/sql/infrared.ts";
import { retryObjects } from "../../objects/sql/jobs.ts";
import { hasGrid, loadLayer } from "../../regions/sql/layers.ts";

/** A quarter of the shortest pause between two tries. */
const CHECK_PAUSE_MS = 15_000;

/** Queues the granules whose pause is over, in one region or all. Of one that is done, only the other bands are read. */
export async function retryDenied(database: Database, regionId?: number): Promise<void> {
  for (const layerId of await listLayersWithDueRetries(database, regionId)) {
    await database.transaction(async (sql) => {
      await lockLayer(sql, layerId);
      const layer = await loadLayer(sql, layerId);
      const due = await takeDueRetries(sql, layerId);
      const [failed, done] = ["failed", "done"].map((wanted) =>
        due.filter(({ state }) => state === wanted).map(({ id }) => id),
      );
      await requeueGranules(sql, layer, failed);
      if (done.length > 0 && hasGrid(layer)) {
        await queueJobsIfAbsent(sql, layer.infrared ? await jobsForFaultyInfrared(sql, layer, done) : []);
        await retryObjects(sql, layerId);
      }
    });
  }
}

export function startRetryingDenied({ database, log }: Context): Repeater {
  return repeat("try denied files again", CHECK_PAUSE_MS, log, () => retryDenied(database));
}
