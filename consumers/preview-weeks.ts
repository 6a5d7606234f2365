/** What the weekly stage does during a backfill: it gives the weeks that have been read their rows, with no history. */
import { loadDraftedWeeks } from "../src/features/ingest/sql/drafts.ts";
import { type GriddedLayer, loadMasks, loadZonePixels } from "../src/features/regions/sql/layers.ts";
import { addPreviewWeeks } from "../src/features/weekly/sql/week-writes.ts";
import { loadListedWeeks } from "../src/features/weekly/sql/weeks.ts";
import { TASKS as WEEKLY_TASKS } from "../src/features/weekly/tasks/index.ts";
import type { Job } from "../src/platform/jobs/queue.ts";
import { type Context, commit } from "../src/platform/jobs/stage.ts";

export async function previewWeeks(context: Context, layer: GriddedLayer, jobs: Job[]): Promise<void> {
  const { database, pool } = context;
  const wanted = jobs.map((job) => job.fromWeek);
  // First, so that a row never counts a granule whose pixels it lacks.
  const weeks = await loadListedWeeks(database, layer.id, wanted);
  const [drafted, zonePixels] = await Promise.all([
    loadDraftedWeeks(database, layer.id, wanted),
    loadZonePixels(database, layer.id),
  ]);
  const tiles = new Set(drafted.flatMap(({ observations }) => observations.map(({ tile }) => tile)));
  const rows = await pool.run(WEEKLY_TASKS.preview, {
    grid: layer.grid,
    weeks,
    drafted,
    zoneMasks: await loadMasks(database, layer.id, "zone_masks", [...tiles]),
    zonePixels,
  });
  await commit(context, jobs, (sql, current) =>
    addPreviewWeeks(
      sql,
      layer.id,
      rows,
      current.map((job) => job.fromWeek),
    ),
  );
}
