/** Adds up the tiles into weekly rows for the region and each zone, and flags the abnormal weeks. */
import { weeksConsulted } from "../src/core/weekly/condition.ts";
import { listWeeksMissingInput } from "../src/features/ingest/sql/missing-input.ts";
import { listTiles, loadGriddedLayer, loadZonePixels } from "../src/features/regions/sql/layers.ts";
import { dropPreviews, type WeeklyWork } from "../src/features/weekly/sql/previews.ts";
import { loadPastWeeks, replaceWeeks } from "../src/features/weekly/sql/week-writes.ts";
import { loadLayerWeeks, loadSummaries } from "../src/features/weekly/sql/weeks.ts";
import { TASKS as WEEKLY_TASKS } from "../src/features/weekly/tasks/index.ts";
import { layerJob, queueJobs } from "../src/platform/jobs/queue.ts";
import { commit, type Stage } from "../src/platform/jobs/stage.ts";
import { previewWeeks } from "./preview-weeks.ts";

/** One job takes as many weeks as make this many summaries, and queues the rest, so that memory stays flat. */
const SUMMARIES_AT_ONCE = 16_000;

export const weekly: Stage<WeeklyWork> = {
  name: "weekly",
  topic: "weeks",
  async handle(context, jobs): Promise<void> {
    const { database, pool } = context;
    const [job] = jobs;
    const layer = await loadGriddedLayer(database, job.layerId);
    if (job.payload.preview) {
      return previewWeeks(context, layer, jobs);
    }
    const zonePixels = await loadZonePixels(database, layer.id);
    const tiles = await listTiles(database, layer.id);
    const limit = Math.ceil(SUMMARIES_AT_ONCE / (zonePixels.length + tiles.length));
    const weeks = await loadLayerWeeks(database, layer.id, job.fromWeek, limit + 1);
    const nextWeek = weeks.length > limit ? weeks.pop()?.week : undefined;
    const first = weeks.at(0)?.week ?? job.fromWeek;
    const last = weeks.at(-1)?.week ?? job.fromWeek;
    const settled = weeksConsulted(first, last).filter((week) => week < job.fromWeek);
    // Before the summaries are read, so that a week whose input comes in between is not taken for whole.
    const incomplete = await listWeeksMissingInput(database, layer.id, first, last);

    const rows = await pool.run(WEEKLY_TASKS.aggregate, {
      weeks,
      summaries: await loadSummaries(database, layer.id, first, last),
      past: await loadPastWeeks(database, layer.id, [...settled, ...incomplete]),
      incomplete,
      zonePixels,
    });

    await commit(context, [job], async (sql) => {
      await replaceWeeks(sql, layer.id, job.fromWeek, nextWeek, rows, incomplete);
      await dropPreviews(sql, layer.id, job.fromWeek, nextWeek);
      const rest = nextWeek === undefined ? [] : [layerJob("weekly", layer, nextWeek, job.foundAt)];
      await queueJobs(sql, [...rest, layerJob("alerts", layer, job.fromWeek, job.foundAt)]);
    });
  },
};
