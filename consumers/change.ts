/** Replays a tile's weekly composites through the detector, and stores its weekly summaries and changed pieces. */
import pLimit from "p-limit";
import { DETECTOR_VERSION } from "../src/core/change/pixel/detector.ts";
import { messageOf } from "../src/core/errors.ts";
import { groupBy, inWeightedBatches } from "../src/core/groups.ts";
import { upgradeLayers } from "../src/features/change/operations/upgrade.ts";
import { outdateEarlyReplays } from "../src/features/change/sql/early-replays.ts";
import { type ChangeWork, changeJob } from "../src/features/change/sql/jobs.ts";
import { loadCheckpoints, saveTileHistories } from "../src/features/change/sql/tile-history.ts";
import { TASKS as CHANGE_TASKS } from "../src/features/change/tasks/index.ts";
import type { TileReplay } from "../src/features/change/tasks/replay.ts";
import { listTilesAwaitingRepair } from "../src/features/ingest/sql/damage.ts";
import { loadObservations } from "../src/features/ingest/sql/observations.ts";
import { type GriddedLayer, loadGriddedLayer, loadMasks } from "../src/features/regions/sql/layers.ts";
import { dropPreviews } from "../src/features/weekly/sql/previews.ts";
import { countReplayed } from "../src/platform/jobs/backfills.ts";
import { type Job, layerJob, postponeJobs, queueJobs, STUCK_ATTEMPTS } from "../src/platform/jobs/queue.ts";
import { type Context, commit, earliestFound, type Stage } from "../src/platform/jobs/stage.ts";

type ReplayJob = Job & { replay: TileReplay };

/** Tiles share a task up to about this many observations, so that long histories spread over the threads. */
const OBSERVATIONS_AT_ONCE = 256;

/** Reading a checkpoint and catching up from it costs about as much as replaying this many. */
const CHECKPOINT_OBSERVATIONS = 16;

/** A tile with many zones and years is replayed in rounds of this many bytes of summaries, so that memory stays flat. */
const SUMMARY_BYTES = 8 * 2 ** 20;

const AWAITING_REPAIR =
  "A tile waits for stored observations that are damaged or missing. `leafwatch verify` lists them.";

function weightOf({ replay }: ReplayJob): number {
  return (replay.observations.length + (replay.checkpoint ? CHECKPOINT_OBSERVATIONS : 0)) / OBSERVATIONS_AT_ONCE;
}

async function replayAndStore(context: Context, layer: GriddedLayer, jobs: ReplayJob[]): Promise<void> {
  const began = performance.now();
  const histories = await context.pool.run(CHANGE_TASKS.replay, {
    grid: layer.grid,
    storePrefix: layer.storePrefix,
    sensitivity: layer.sensitivity,
    minAreaHa: layer.minAreaHa,
    summaryBytes: SUMMARY_BYTES,
    tiles: jobs.map((job) => job.replay),
  });
  const replayed = jobs.map((job, index) => ({ ...job, history: histories[index] }));
  const unused = await commit(context, replayed, async (sql, current) => {
    const fromWeek = Math.min(...current.map((job) => job.fromWeek));
    const rest = current.flatMap(({ history, replay, foundAt }) => {
      const restFrom = history.rest?.fromWeek ?? replay.before;
      return restFrom === undefined ? [] : changeJob(layer, replay.tile, restFrom, foundAt);
    });
    await queueJobs(sql, [...rest, layerJob("weekly", layer, fromWeek, earliestFound(current))]);
    if (jobs[0].replay.before === undefined) {
      await outdateEarlyReplays(
        sql,
        layer.id,
        current.map((job) => job.replay.tile),
      );
      // All is read, so previews that have fallen behind would only hold up the final rows.
      await dropPreviews(sql, layer.id, 0);
      await countReplayed(sql, layer.id, current.length - rest.length, (performance.now() - began) / 1000);
    }
    return saveTileHistories(
      sql,
      layer.id,
      current.map((job) => job.history),
    );
  });
  await context.store
    .remove(unused ?? [])
    .catch((error) => context.log.warn(`Old checkpoints were not removed: ${messageOf(error)}`));
}

export const change: Stage<ChangeWork> = {
  name: "change",
  topic: "observations",
  heaviestBatch: 4,
  async handle(context, jobs, shutdown): Promise<void> {
    const { database, pool } = context;
    const layer = await loadGriddedLayer(database, jobs[0].layerId);
    if (layer.detectorVersion < DETECTOR_VERSION) {
      // An older backup was restored since this process started. The upgrade queues these tiles again.
      return upgradeLayers(context);
    }
    const spans = jobs.map(({ payload, fromWeek }) => ({ tile: payload.tile, fromWeek }));
    const tiles = spans.map(({ tile }) => tile);
    const checkpoints = await loadCheckpoints(database, layer.id, spans);
    const masks = await loadMasks(database, layer.id, "zone_masks", tiles);
    const sinceCheckpoints = tiles.map((tile) => ({ tile, fromWeek: checkpoints.get(tile)?.week ?? 0 }));
    const observations = groupBy(await loadObservations(database, layer.id, sinceCheckpoints), ({ tile }) => tile);

    const replays = spans.map(({ tile, fromWeek }, index) => ({
      ...jobs[index],
      replay: {
        tile,
        fromWeek,
        before: jobs[index].payload.before,
        zoneMasks: masks.get(tile) as Uint8Array,
        checkpoint: checkpoints.get(tile),
        observations: observations.get(tile) ?? [],
      },
    }));
    // Without the observation its alerts might be retracted, only to be raised again.
    const awaiting = await listTilesAwaitingRepair(database, layer.id, sinceCheckpoints);
    const waits = ({ replay }: ReplayJob): boolean => awaiting.includes(replay.tile);
    if (awaiting.length > 0) {
      await postponeJobs(database, replays.filter(waits), AWAITING_REPAIR, STUCK_ATTEMPTS);
    }
    const tasks = inWeightedBatches(
      replays.filter((job) => !waits(job)),
      weightOf,
    );
    await pLimit(Math.ceil(pool.capacity / 2)).map(tasks, (some) =>
      shutdown?.aborted ? undefined : replayAndStore(context, layer, some),
    );
  },
};
