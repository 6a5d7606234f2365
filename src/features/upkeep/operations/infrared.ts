import { InputError } from "../../../core/errors.ts";
import type { Day } from "../../../core/week.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { beginMethodChange } from "../../change/sql/method-changes.ts";
import { jobsForLackingInfrared } from "../../ingest/sql/infrared.ts";
import type { TileWork } from "../../ingest/sql/tile-work.ts";
import { hasGrid, listLayers } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";

/** Queues the reading of the infrared for granules that were stored without it, or with a fault. Gives their number. */
export async function queueInfrared(
  database: Database,
  region: Region,
  days: { from?: Day; to?: Day },
): Promise<number> {
  if (!region.infrared) {
    throw new InputError(
      `"${region.name}" is set not to read the infrared. Turn it on first, in its settings or with \`leafwatch set --infrared\`.`,
    );
  }
  return database.transaction(async (sql) => {
    const granuleIds = new Set<number>();
    for (const layer of (await listLayers(sql, region.id)).filter(hasGrid)) {
      await lockLayer(sql, layer.id);
      const jobs = await jobsForLackingInfrared(sql, layer, days);
      if (jobs.length > 0) {
        await beginMethodChange(sql, layer);
        await queueJobs(sql, jobs);
      }
      for (const { payload } of jobs) {
        granuleIds.add((payload as TileWork).granuleId);
      }
    }
    return granuleIds.size;
  });
}
