/** The jobs of the ndvi stage. Each is one granule on the tiles of one sheet. */
import { type Tile, tileWindow } from "../../../core/geo/grid.ts";
import type { NewJob } from "../../../platform/jobs/queue.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import type { GranuleRevision } from "./granules.ts";

export interface TileWork extends GranuleRevision {
  tiles: Tile[];
  /** Set if the tiles' NDVI is stored, and only their infrared is to be read. A retry follows a transient fault. */
  infrared?: "read" | "retry";
}

/** A batch of the ndvi stage reads about this many pixels, or this many granules if they are small. */
const BATCH_PIXELS = 2 ** 22;
const BATCH_GRANULES = 32;

/** What places a granule's jobs in their lane. */
export type TileWorkOrigin = Pick<NewJob, "fromWeek" | "precedence" | "host" | "affinity" | "foundAt">;

export function tileJob(layer: GriddedLayer, work: TileWork, origin: TileWorkOrigin): NewJob {
  const { granuleId, revision, tiles, infrared } = work;
  const pixels = tiles
    .map((tile) => tileWindow(layer.grid, tile))
    .reduce((sum, { width, height }) => sum + width * height, 0);
  return {
    stage: "ndvi",
    key: `${granuleId}.${revision}.${tiles[0]}${infrared ? ".infrared" : ""}`,
    regionId: layer.regionId,
    layerId: layer.id,
    payload: work,
    fromWeek: origin.fromWeek,
    precedence: origin.precedence,
    host: origin.host,
    affinity: origin.affinity,
    foundAt: origin.foundAt,
    weight: Math.max(pixels / BATCH_PIXELS, 1 / BATCH_GRANULES),
    // Alerts do not wait for a band whose host is away.
    holds: infrared !== "retry",
  };
}
