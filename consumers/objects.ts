/** Cuts a tile's best view of a year into objects, and stores their outlines, features and classes. */

import { productOf } from "../src/core/products/table.ts";
import { scheduleRetries } from "../src/features/ingest/sql/denials.ts";
import { reviseLandCover } from "../src/features/objects/operations/land-cover.ts";
import type { TileYear } from "../src/features/objects/sql/jobs.ts";
import {
  deleteObjects,
  loadBestViews,
  loadDigests,
  markConsidered,
  replaceObjects,
  viewsDigest,
} from "../src/features/objects/sql/object-writes.ts";
import { TASKS as OBJECTS_TASKS } from "../src/features/objects/tasks/index.ts";
import { loadGriddedLayer, loadMasks } from "../src/features/regions/sql/layers.ts";
import { layerJob, queueJobs } from "../src/platform/jobs/queue.ts";
import { commit, postpone, type Stage } from "../src/platform/jobs/stage.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

/** After this many tries again at a source that is away, objects are made from what there is. */
const RETRIES = 2;

export const objects: Stage<TileYear> = {
  name: "objects",
  topic: "objects",
  background: true,
  async handle(context, [job]): Promise<void> {
    const { database, pool, log } = context;
    const place = { layerId: job.layerId, ...job.payload };
    const layer = await loadGriddedLayer(database, job.layerId);
    const finish = (save?: (sql: Sql) => Promise<void>): Promise<void> =>
      commit(context, [job], async (sql) => {
        await save?.(sql);
        if ((await reviseLandCover(sql, layer, [place.tile])) > 0) {
          await queueJobs(sql, [layerJob("notify", layer, job.fromWeek)]);
        }
      });
    if (!layer.objects) {
      return finish();
    }

    const views = await loadBestViews(database, place);
    const considered = viewsDigest(views);
    const before = await loadDigests(database, place);
    if (views.length === 0 || considered === before.considered) {
      return finish(views.length === 0 ? (sql) => deleteObjects(sql, place) : undefined);
    }

    const masks = await loadMasks(database, layer.id, "watched", [place.tile]);
    const made = await pool.run(OBJECTS_TASKS.segmentTile, {
      product: productOf(layer),
      grid: layer.grid,
      tile: place.tile,
      watched: masks.get(place.tile) as Uint8Array,
      views,
      chosen: before.chosen,
    });

    if (!made) {
      return finish((sql) => markConsidered(sql, place, considered));
    }
    if (made.transientError && job.attempts < RETRIES) {
      return postpone(context, [job], made.transientError);
    }
    // With no digests, the next granule of this tile and year has the source tried again.
    const digests = made.transientError ? { considered: null, chosen: null } : { considered };
    await finish(async (sql) => {
      await replaceObjects(sql, place, { ...made, ...digests });
      await scheduleRetries(sql, made.retryable);
    });
    log.debug({ ...place, objects: made.objects.length, note: made.note }, "A tile was segmented.");
  },
};
