import { endRests } from "../../../platform/jobs/failing-hosts.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import { resetBackOff } from "../../../platform/jobs/queue.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { retryFailed } from "../../ingest/sql/granules.ts";
import { retryObjects } from "../../objects/sql/jobs.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";

/** Queues the region's failed granules again, or one of them, and objects that lack a band, and ends any back-off. */
export function retryRegion(
  database: Database,
  region: Region,
  granule?: string,
): Promise<{ granules: number; jobs: number }> {
  return database.transaction(async (sql) => {
    let granules = 0;
    let tileYears = 0;
    for (const layer of await listLayers(sql, region.id)) {
      await lockLayer(sql, layer.id);
      granules += await retryFailed(sql, layer, granule);
      tileYears += granule === undefined ? await retryObjects(sql, layer.id) : 0;
    }
    await endRests(sql);
    return { granules, jobs: tileYears + (await resetBackOff(sql, { regionId: region.id, setAsideToo: true })) };
  });
}
