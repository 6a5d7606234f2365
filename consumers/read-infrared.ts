/** What the ndvi stage does with tiles whose NDVI is stored: it reads their infrared, and has them replayed. */
import { productOf } from "../src/core/products/table.ts";
import { changeJob } from "../src/features/change/sql/jobs.ts";
import { scheduleRetries } from "../src/features/ingest/sql/denials.ts";
import { loadStoredParts, type StoredPart, saveInfrared } from "../src/features/ingest/sql/infrared.ts";
import { type TileWork, tileJob } from "../src/features/ingest/sql/tile-work.ts";
import { TASKS as INGEST_TASKS } from "../src/features/ingest/tasks/index.ts";
import type { TileInfrared } from "../src/features/ingest/tasks/infrared.ts";
import type { GriddedLayer } from "../src/features/regions/sql/layers.ts";
import { type Job, queueJobs, STUCK_ATTEMPTS } from "../src/platform/jobs/queue.ts";
import { type Context, commit, postpone } from "../src/platform/jobs/stage.ts";
import type { Sql } from "../src/platform/postgres/sql.ts";

type Read = Job<TileWork> & { value: TileInfrared[] };

const TURNED_OFF = "Its infrared bands changed while the region was set not to read them.";

/** Has the bands read again that met a fault which may pass: at once after the first transient one, later if denied. */
export async function retryInfrared(sql: Sql, layer: GriddedLayer, parts: Read[]): Promise<void> {
  const retries = parts
    .filter(({ payload, value }) => payload.infrared !== "retry" && value.some((read) => read.infraredTransient))
    .map(({ payload, value, fromWeek, host }) =>
      tileJob(layer, { ...payload, tiles: value.map(({ tile }) => tile), infrared: "retry" }, { fromWeek, host }),
    );
  await queueJobs(sql, retries);
  const denied = parts.filter(({ value }) => value.some((read) => read.infraredDenied));
  await scheduleRetries(
    sql,
    denied.map(({ payload }) => payload.granuleId),
  );
}

/** Records that are out of date are marked, so that they are read again if the infrared is turned back on. */
function leftUnread({ observations }: StoredPart): TileInfrared[] {
  return observations
    .filter(({ infrared }) => infrared)
    .map(({ tile }) => ({ tile, infrared: null, infraredFault: TURNED_OFF, infraredTransient: false }));
}

export async function readInfrared(context: Context, layer: GriddedLayer, jobs: Job<TileWork>[]): Promise<void> {
  const { database, pool } = context;
  const work = jobs.map((job) => job.payload);
  const stored = await loadStoredParts(database, work);
  const parts = stored.filter((part) => part !== undefined);
  const input = { product: productOf(layer), grid: layer.grid, storePrefix: layer.storePrefix, parts };
  const values = layer.infrared ? await pool.run(INGEST_TASKS.readInfrared, input) : parts.map(leftUnread);
  const readOfPart = new Map<StoredPart | undefined, TileInfrared[]>(parts.map((part, at) => [part, values[at]]));

  const finished: Read[] = [];
  for (const [at, job] of jobs.entries()) {
    const value = readOfPart.get(stored[at]) ?? [];
    const cause = value.find((read) => read.infraredTransient)?.infraredFault;
    // A retry gives up before it counts as stuck. The source's next poll queues another.
    if (cause && job.payload.infrared === "retry" && job.attempts < STUCK_ATTEMPTS - 1) {
      await postpone(context, [job], cause);
    } else {
      finished.push({ ...job, value });
    }
  }

  await commit(context, finished, async (sql, current) => {
    const read = current.flatMap(({ payload: { granuleId, revision }, value }) =>
      value.map((one) => ({ granuleId, revision, ...one })),
    );
    const replays = (await saveInfrared(sql, read)).map(({ tile, week }) => changeJob(layer, tile, week));
    await queueJobs(sql, replays);
    await retryInfrared(sql, layer, current);
  });
}
