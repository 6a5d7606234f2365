/** Joins changed pieces into patches and flagged weeks into spells, keeps an alert for each, and groups them by event. */

import { regroupAlerts } from "../src/features/alerts/operations/grouping.ts";
import { loadChangedPieces, savePatches } from "../src/features/alerts/sql/patches.ts";
import { reviseSpells } from "../src/features/alerts/sql/spells.ts";
import { TASKS as ALERTS_TASKS } from "../src/features/alerts/tasks/index.ts";
import { reviseLandCover } from "../src/features/objects/operations/land-cover.ts";
import { loadGriddedLayer } from "../src/features/regions/sql/layers.ts";
import { layerJob, queueJobs } from "../src/platform/jobs/queue.ts";
import { commit, type Stage } from "../src/platform/jobs/stage.ts";

export const alerts: Stage = {
  name: "alerts",
  topic: "changes",
  async handle(context, [job]): Promise<void> {
    const layer = await loadGriddedLayer(context.database, job.layerId);
    const pieces = await loadChangedPieces(context.database, layer.id);
    if (pieces.length === 0) {
      await commit(context, [job], async (sql) => {
        await reviseSpells(sql, layer, job.fromWeek);
        await regroupAlerts(sql, layer.id);
        await queueJobs(sql, [layerJob("notify", layer, job.fromWeek, job.foundAt)]);
      });
      return;
    }

    const revision = await context.pool.run(ALERTS_TASKS.joinPatches, {
      pieces,
      grid: layer.grid,
      minAreaHa: layer.minAreaHa,
    });
    await commit(context, [job], async (sql) => {
      const alertIds = await savePatches(sql, layer.id, pieces, revision);
      await reviseLandCover(sql, layer, [...new Set(pieces.map((piece) => piece.tile))], alertIds);
      // Round again, for the pieces of other tiles and at last for the spells.
      await queueJobs(sql, [layerJob("alerts", layer, job.fromWeek, job.foundAt)]);
    });
  },
};
