/** Has the layers that an older detector computed replayed from their stored tiles. */
import type { Logger } from "pino";
import { DETECTOR_VERSION } from "../../../core/change/pixel/detector.ts";
import { printable } from "../../../core/wording.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { hasGrid, loadLayer } from "../../regions/sql/layers.ts";
import { listOutdatedLayers, raiseDetectorVersion } from "../sql/detector-versions.ts";
import { replayLayer } from "../sql/jobs.ts";
import { beginMethodChange } from "../sql/method-changes.ts";

/**
 * The version is raised in the transaction that queues the replay. So of several processes one queues it, and after a
 * crash either the jobs are there or the layer is still outdated.
 */
export async function upgradeLayers({ database, log }: { database: Database; log: Logger }): Promise<void> {
  for (const id of await listOutdatedLayers(database, DETECTOR_VERSION)) {
    const replayed = await database.transaction(async (sql) => {
      await lockLayer(sql, id);
      const layer = (await raiseDetectorVersion(sql, id, DETECTOR_VERSION)) ? await loadLayer(sql, id) : undefined;
      if (!layer || !hasGrid(layer)) {
        return undefined;
      }
      await beginMethodChange(sql, layer);
      await replayLayer(sql, layer);
      return layer;
    });
    if (replayed) {
      const name = `"${printable(replayed.regionName)}" (${replayed.product})`;
      log.info(`The detector is newer than the alerts of ${name}, so they are computed again from the stored tiles.`);
    }
  }
}
