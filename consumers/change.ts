/** Replays a tile's weekly composites through the detector, and stores its weekly summaries and changed pieces. */
import { messageOf } from "../src/core/fault.ts";
import type { Tile } from "../src/core/geo/grid.ts";
import { groupBy } from "../src/core/groups.ts";
import { queueJobs } from "../src/db/jobs.ts";
import { loadGriddedLayer, loadMasks } from "../src/db/layers.ts";
import { layerJob, loadObservations } from "../src/db/observations.ts";
import { loadCheckpoints, saveTileHistories } from "../src/db/tile-history.ts";
import { commit, earliestFound, type Stage } from "../src/pipeline/stage.ts";

export const change: Stage<{ tile: Tile }> = {
  name: "change",
  topic: "observations",
  async handle(context, jobs): Promise<void> {
    const { database, pool, store, log } = context;
    const layer = await loadGriddedLayer(database, jobs[0].layerId);
    const spans = jobs.map(({ payload, fromWeek }) => ({ tile: payload.tile, fromWeek }));
    const tiles = spans.map(({ tile }) => tile);
    const checkpoints = await loadCheckpoints(database, layer.id, spans);
    const masks = await loadMasks(database, layer.id, "zone_masks", tiles);
    const sinceCheckpoints = tiles.map((tile) => ({ tile, fromWeek: checkpoints.get(tile)?.week ?? 0 }));
    const observations = groupBy(await loadObservations(database, layer.id, sinceCheckpoints), ({ tile }) => tile);

    const histories = await pool.run("replay", {
      grid: layer.grid,
      storePrefix: layer.storePrefix,
      sensitivity: layer.sensitivity,
      minAreaHa: layer.minAreaHa,
      tiles: spans.map((span) => ({
        ...span,
        zoneMasks: masks.get(span.tile) as Uint8Array,
        checkpoint: checkpoints.get(span.tile),
        observations: observations.get(span.tile) ?? [],
      })),
    });

    const replayed = jobs.map((job, index) => ({ ...job, history: histories[index] }));
    const unused = await commit(context, replayed, async (sql, current) => {
      const fromWeek = Math.min(...current.map((job) => job.fromWeek));
      await queueJobs(sql, [layerJob("weekly", layer, fromWeek, earliestFound(current))]);
      return saveTileHistories(
        sql,
        layer.id,
        current.map((job) => job.history),
      );
    });
    await store
      .remove(unused ?? [])
      .catch((error) => log.warn(`Old checkpoints were not removed: ${messageOf(error)}`));
  },
};
