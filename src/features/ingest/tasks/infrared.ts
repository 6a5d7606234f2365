import { releaseBuffer } from "../../../core/buffer-pool.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import { inBatches } from "../../../core/groups.ts";
import type { Product } from "../../../core/products/product.ts";
import type { Runs } from "../../../core/raster/runs.ts";
import { runsOfTile } from "../../../core/raster/tile-codec.ts";
import { granuleFiles, locator } from "../../../io/imagery/granule-files.ts";
import { type InfraredRead, infraredReader } from "../../../io/imagery/infrared-reader.ts";
import { storable } from "../../../platform/postgres/sql.ts";
import { PackWriter, readSlice } from "../../../platform/store/pack.ts";
import type { PutHints, TileStore } from "../../../platform/store/store.ts";
import type { StoredInfrared, StoredObservation, StoredPart } from "../sql/infrared.ts";
import { granulesAtOnce, liesElsewhere, TILES_AHEAD } from "./remote.ts";

export interface InfraredInput {
  product: Product;
  grid: Grid;
  storePrefix: string;
  parts: StoredPart[];
}

export type TileInfrared = StoredInfrared & { tile: Tile; infraredDenied?: boolean };

export function infraredPackOf(store: TileStore, storePrefix: string, hints?: PutHints): PackWriter {
  return new PackWriter(store, `${storePrefix}infrared/`, hints);
}

export async function storeInfrared(
  pack: PackWriter,
  { record, fault }: InfraredRead,
): Promise<Omit<TileInfrared, "tile">> {
  return {
    infrared: record ? await pack.add(record) : null,
    infraredFault: fault ? storable(fault.cause) : null,
    infraredTransient: fault?.transient ?? false,
    infraredDenied: fault?.denied,
  };
}

async function clearRuns(store: TileStore, { tile, slice }: StoredObservation): Promise<[Tile, Runs]> {
  const bytes = await readSlice(store, slice);
  const runs = runsOfTile(bytes);
  releaseBuffer(bytes);
  return [tile, runs];
}

async function readPart(
  { product, grid }: InfraredInput,
  { granule, observations }: StoredPart,
  store: TileStore,
  pack: PackWriter,
): Promise<TileInfrared[]> {
  const files = granuleFiles(granule, product);
  const reader = infraredReader(files);
  const stored: TileInfrared[] = [];
  try {
    for (const some of inBatches(observations, TILES_AHEAD)) {
      const clear = new Map(await Promise.all(some.map((observation) => clearRuns(store, observation))));
      if (liesElsewhere(granule)) {
        await reader.fetchAhead(grid, clear, []);
      }
      for (const { tile, infrared } of some) {
        const { record, fault } = await files.read(() => reader.read(locator(grid, tile), clear.get(tile) as Runs));
        // What was stored stands until a sound reading replaces it.
        stored.push({ tile, ...(await storeInfrared(pack, fault && infrared ? { fault } : { record, fault })) });
      }
    }
    return stored;
  } finally {
    await files.close();
  }
}

/**
 * Reads and stores the infrared at the pixels of stored observations. It opens neither the red band nor the QA, so it
 * cannot come to another NDVI. The slices are durable when it resolves.
 */
export async function readInfrared(input: InfraredInput, store: TileStore): Promise<TileInfrared[][]> {
  const pack = infraredPackOf(store, input.storePrefix);
  const stored = await granulesAtOnce(input.parts).map(input.parts, (part) => readPart(input, part, store, pack));
  await pack.flush();
  return stored;
}
