/** Checks each new granule's headers, and cuts the tiles that it covers into work for the ndvi stage. */
import { type Tile, tilesIn, type Window } from "../src/core/geo/grid.ts";
import { inSheets, runsMeetWindow } from "../src/core/geo/sheets.ts";
import { productOf } from "../src/core/products/table.ts";
import { decodeRuns } from "../src/core/raster/zone-masks.ts";
import { precedenceOf } from "../src/core/reading-order.ts";
import type { Week } from "../src/core/week.ts";
import { loadLayerChoosingGrid } from "../src/features/ingest/operations/choose-grid.ts";
import { type GranuleJob, workOnGranules } from "../src/features/ingest/operations/granule-jobs.ts";
import { type GranuleRevision, recordPlans } from "../src/features/ingest/sql/granules.ts";
import { queueSettledWeeks } from "../src/features/ingest/sql/missing-input.ts";
import { settleReadingOrder } from "../src/features/ingest/sql/reading-order.ts";
import { tileJob } from "../src/features/ingest/sql/tile-work.ts";
import { TASKS as INGEST_TASKS } from "../src/features/ingest/tasks/index.ts";
import type { Footprint } from "../src/features/ingest/tasks/locate.ts";
import { type GriddedLayer, hasGrid, loadMasks } from "../src/features/regions/sql/layers.ts";
import { type NewJob, queueJobs } from "../src/platform/jobs/queue.ts";
import type { Stage } from "../src/platform/jobs/stage.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";
import { finishGranules } from "./finish-granules.ts";

type Located = GranuleJob<GranuleRevision> & { value: Footprint };

function tileJobs(layer: GriddedLayer, job: Located, watched: Map<Tile, Uint8Array>, forwardBefore: Week): NewJob[] {
  const { grid } = layer;
  const window = job.value.window;
  const isCovered = (tile: Tile, footprint: Window): boolean => {
    const mask = watched.get(tile);
    return mask !== undefined && runsMeetWindow(grid, tile, decodeRuns(mask), footprint);
  };
  const covered = window ? tilesIn(grid, window).filter((tile) => isCovered(tile, window)) : [];
  const sheets = inSheets(grid, covered);
  const { fromWeek, host, foundAt, granule } = job;
  // Small regions in one scene share its blocks. A large one's sheets are better spread over the workers.
  const affinity = host && sheets.length === 1 ? granule.acquisition : undefined;
  const origin = { fromWeek, precedence: precedenceOf(fromWeek, forwardBefore), host, foundAt, affinity };
  return sheets.map((tiles) => tileJob(layer, { ...job.payload, tiles }, origin));
}

async function queueTileWork(sql: Sql, layer: GriddedLayer, located: Located[]): Promise<void> {
  const tiles = new Set(located.flatMap(({ value }) => (value.window ? tilesIn(layer.grid, value.window) : [])));
  const watched = await loadMasks(sql, layer.id, "watched", [...tiles]);
  const forwardBefore = located.some((job) => job.backfill && job.host) ? await settleReadingOrder(sql, layer.id) : 0;
  const work = located.map((job) => tileJobs(layer, job, watched, forwardBefore));
  const plans = located.map(({ granule, value }, index) => ({
    id: granule.id,
    parts: work[index].length,
    note: value.warnings.join(" ") || null,
  }));
  const outside = plans.filter(({ parts }) => parts === 0).map(({ id }) => id);
  await recordPlans(sql, plans);
  if (outside.length > 0) {
    await finishGranules(sql, layer, outside, "outside");
    await queueSettledWeeks(sql, layer.id);
  }
  await queueJobs(sql, work.flat());
}

export const plan: Stage<GranuleRevision> = {
  name: "plan",
  topic: "granules",
  // Four batches keep a host busy. More would only hold up the reading of the first granules.
  remoteLoad: 1,
  async handle(context, jobs): Promise<void> {
    const revisions = jobs.map((job) => job.payload);
    const layer = await loadLayerChoosingGrid(context, jobs[0].layerId, revisions);
    await workOnGranules<GranuleRevision, Footprint>(
      context,
      jobs,
      async (pending) => {
        if (!hasGrid(layer)) {
          // They came after the search for a grid had run out of granules.
          return pending.map(() => ({ kind: "transient", cause: "the layer has no grid yet" }));
        }
        const granules = pending.map((job) => job.granule.listing);
        return context.pool.run(INGEST_TASKS.locate, { product: productOf(layer), grid: layer.grid, granules });
      },
      async (sql, located) => {
        if (hasGrid(layer)) {
          await queueTileWork(sql, layer, located);
        }
      },
    );
  },
};
