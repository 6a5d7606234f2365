/** Reads a granule's pixels for some tiles, and stores their cloud-masked NDVI and infrared as observations. */
import { productOf } from "../src/core/products/table.ts";
import { queueEarlyReplays } from "../src/features/change/sql/early-replays.ts";
import { workOnGranules } from "../src/features/ingest/operations/granule-jobs.ts";
import { type Draft, isTooShortToDetect, saveDrafts } from "../src/features/ingest/sql/drafts.ts";
import { type NewObservation, saveParts } from "../src/features/ingest/sql/granules.ts";
import type { TileWork } from "../src/features/ingest/sql/tile-work.ts";
import { TASKS as INGEST_TASKS } from "../src/features/ingest/tasks/index.ts";
import type { ObservedTile } from "../src/features/ingest/tasks/observe.ts";
import { type GriddedLayer, loadGriddedLayer, loadMasks } from "../src/features/regions/sql/layers.ts";
import type { Job } from "../src/platform/jobs/queue.ts";
import type { Context, Stage } from "../src/platform/jobs/stage.ts";
import { finishGranules } from "./finish-granules.ts";
import { readInfrared, retryInfrared } from "./read-infrared.ts";

function observe(context: Context, layer: GriddedLayer, jobs: Job<TileWork>[]): Promise<void> {
  return workOnGranules<TileWork, ObservedTile[]>(
    context,
    jobs,
    async (pending) => {
      const tiles = pending.flatMap((job) => job.payload.tiles);
      const [{ backfill }] = jobs;
      const [watched, zoneMasks, cold] = await Promise.all([
        loadMasks(context.database, layer.id, "watched", tiles),
        backfill ? loadMasks(context.database, layer.id, "zone_masks", tiles) : undefined,
        backfill && isTooShortToDetect(context.database, layer.id),
      ]);
      return context.pool.run(INGEST_TASKS.observe, {
        product: productOf(layer),
        grid: layer.grid,
        storePrefix: layer.storePrefix,
        infrared: layer.infrared,
        watched,
        zoneMasks,
        cold,
        parts: pending.map((job) => ({ granule: job.granule.listing, tiles: job.payload.tiles })),
      });
    },
    async (sql, parts) => {
      const observations: NewObservation[] = [];
      const drafts: Draft[] = [];
      for (const { granule, value } of parts) {
        const { id: granuleId, revision, layerId, week } = granule;
        for (const { draft, infraredDenied: _, ...observed } of value) {
          observations.push({ granuleId, revision, layerId, week, ...observed });
          drafts.push(...(draft ? [{ granuleId, revision, layerId, week, tile: observed.tile, summary: draft }] : []));
        }
      }
      await saveDrafts(sql, drafts);
      const partsOf = parts.map((part) => part.granule.id);
      await finishGranules(sql, layer, await saveParts(sql, partsOf, observations), "done");
      await retryInfrared(sql, layer, parts);
      if (parts.some(({ precedence }) => precedence < 0)) {
        await queueEarlyReplays(sql, layer);
      }
    },
  );
}

export const ndvi: Stage<TileWork> = {
  name: "ndvi",
  topic: "tile-work",
  heaviestBatch: 3,
  async handle(context, jobs): Promise<void> {
    const layer = await loadGriddedLayer(context.database, jobs[0].layerId);
    const unread = jobs.filter((job) => !job.payload.infrared);
    const stored = jobs.filter((job) => job.payload.infrared);
    if (unread.length > 0) {
      await observe(context, layer, unread);
    }
    if (stored.length > 0) {
      await readInfrared(context, layer, stored);
    }
  },
};
