import type { Tile } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import { beginBackfill } from "../../../platform/jobs/backfills.ts";
import { layerJob, type NewJob, queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type Layer, listTiles } from "../../regions/sql/layers.ts";

export interface ChangeWork {
  tile: Tile;
  /** Set for an early replay, which stops at this week. */
  before?: Week;
}

/** A tile with a short history is quick, so a few share a batch. */
const CHANGE_WEIGHT = 1 / 8;

export function changeJob(layer: Layer, tile: Tile, fromWeek: Week, foundAt?: Date): NewJob {
  return {
    stage: "change",
    key: `${layer.id}.${tile}`,
    regionId: layer.regionId,
    layerId: layer.id,
    fromWeek,
    payload: { tile } satisfies ChangeWork,
    weight: CHANGE_WEIGHT,
    foundAt,
  };
}

/** Queues every tile from its first week, as after a change of settings. No source file is read again. */
export async function replayLayer(sql: Sql, layer: Layer): Promise<void> {
  const tiles = await listTiles(sql, layer.id);
  // A piece that comes out the same may still make another alert, or none, under another minimum area.
  await sql.rows("update pieces set fresh = true where layer_id = $1", [layer.id]);
  const alerts = tiles.length > 0 ? [layerJob("alerts", layer, 0)] : [];
  await beginBackfill(sql, layer);
  await queueJobs(sql, [...tiles.map((tile) => changeJob(layer, tile, 0)), ...alerts]);
}
