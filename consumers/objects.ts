/** Cuts a tile's best view of a year into objects, and stores their outlines and features. */
import { loadGriddedLayer, loadMasks, productOf } from "../src/db/layers.ts";
import type { TileYear } from "../src/db/objects-jobs.ts";
import {
  deleteObjects,
  digestOf,
  loadBestViews,
  loadDigests,
  markConsidered,
  replaceObjects,
} from "../src/db/objects-writes.ts";
import { commit, postpone, type Stage } from "../src/pipeline/stage.ts";

/** After this many tries again at a source that is away, objects are made from what there is. */
const RETRIES = 2;

export const objects: Stage<TileYear> = {
  name: "objects",
  topic: "objects",
  background: true,
  async handle(context, [job]): Promise<void> {
    const { database, pool, log } = context;
    const place = { layerId: job.layerId, ...job.payload };
    const views = await loadBestViews(database, place);
    const considered = digestOf(views);
    const before = await loadDigests(database, place);
    if (views.length === 0 || considered === before.considered) {
      return commit(context, [job], async (sql) => (views.length === 0 ? deleteObjects(sql, place) : undefined));
    }

    const layer = await loadGriddedLayer(database, job.layerId);
    const masks = await loadMasks(database, layer.id, "watched", [place.tile]);
    const made = await pool.run("segmentTile", {
      product: productOf(layer),
      grid: layer.grid,
      tile: place.tile,
      watched: masks.get(place.tile) as Uint8Array,
      views,
      chosen: before.chosen,
    });

    if (!made) {
      return commit(context, [job], (sql) => markConsidered(sql, place, considered));
    }
    if (made.passing && job.attempts < RETRIES) {
      return postpone(context, [job], made.passing);
    }
    // With no digests, the next granule of this tile and year has the source tried again.
    const digests = made.passing ? { considered: null, chosen: null } : { considered };
    await commit(context, [job], (sql) => replaceObjects(sql, place, { ...made, ...digests }));
    log.debug({ ...place, objects: made.objects.length, note: made.note }, "A tile was segmented.");
  },
};
