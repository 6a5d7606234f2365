import { releaseBuffer } from "../../../core/buffer-pool.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import { inBatches } from "../../../core/groups.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import { decodeInfrared, indexOfRecord } from "../../../core/raster/infrared-codec.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { encodeTile, runsOfTile, sampleTile } from "../../../core/raster/tile-codec.ts";
import { decodeRuns, decodeZoneMasks } from "../../../core/raster/zone-masks.ts";
import { summarizeTileWeek } from "../../../core/weekly/summary.ts";
import type { InfraredRead } from "../../../io/imagery/infrared-reader.ts";
import { kernelEncode, kernelSpread, kernelTally } from "../../../io/imagery/kernels.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { PackWriter, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";
import { emptyInfrared, releaseInfrared } from "./composites.ts";
import { infraredPackOf, storeInfrared, type TileInfrared } from "./infrared.ts";
import { granulesAtOnce, liesElsewhere, TILES_AHEAD } from "./remote.ts";

export interface ObserveInput {
  product: Product;
  grid: Grid;
  storePrefix: string;
  infrared: boolean;
  watched: Map<Tile, Uint8Array>;
  /** Given if each observation is to have a draft. */
  zoneMasks?: Map<Tile, Uint8Array>;
  /** No replay is going to read the tiles back. */
  cold: boolean;
  parts: { granule: Granule; tiles: Tile[] }[];
}

export interface ObservedTile extends TileInfrared {
  slice: Slice;
  pixels: number;
  greenness: number;
  draft?: Uint8Array;
}

interface ReadTile {
  tile: Tile;
  ndvi: Uint8Array;
  infrared: InfraredRead;
  draft?: Uint8Array;
}

/** None where a band had a fault, since reading it again changes the summary. */
function draftOf({ zoneMasks }: ObserveInput, tile: Tile, ndvi: NdviPixels, stored: ReadTile): Uint8Array | undefined {
  const { record, fault } = stored.infrared;
  if (!zoneMasks || fault) {
    return undefined;
  }
  const infrared = record && indexOfRecord(record) ? emptyInfrared(ndvi.length) : undefined;
  if (record && infrared) {
    decodeInfrared(record, runsOfTile(stored.ndvi), infrared, kernelSpread);
  }
  const masks = decodeZoneMasks(zoneMasks.get(tile) as Uint8Array);
  const draft = summarizeTileWeek({ composite: ndvi, infrared }, masks, kernelTally);
  if (infrared) {
    releaseInfrared(infrared);
  }
  return draft;
}

function readPart(input: ObserveInput, granule: Granule, tiles: Tile[]): Promise<ReadTile[]> {
  return withGranule(granule, input.product, async (reader) => {
    const encoded: ReadTile[] = [];
    for (const some of inBatches(tiles, TILES_AHEAD)) {
      const watched = new Map(some.map((tile) => [tile, decodeRuns(input.watched.get(tile) as Uint8Array)]));
      const wanted = liesElsewhere(granule) ? await reader.fetchClear(input.grid, watched, input.infrared) : watched;
      for (const [tile, runs] of wanted) {
        const observed = input.infrared
          ? await reader.observeWithInfrared(input.grid, tile, runs)
          : { ndvi: await reader.observe(input.grid, tile, runs), infrared: {} };
        if (observed?.ndvi) {
          const { ndvi, infrared } = observed;
          const read: ReadTile = { tile, ndvi: kernelEncode(ndvi) ?? encodeTile(ndvi), infrared, draft: undefined };
          read.draft = draftOf(input, tile, ndvi, read);
          encoded.push(read);
          releaseBuffer(ndvi);
        }
      }
    }
    return encoded;
  });
}

/**
 * Computes and stores the clear NDVI and infrared of some tiles of some granules. The slices are durable when it
 * resolves.
 */
export async function observe(input: ObserveInput, store: TileStore): Promise<Outcome<ObservedTile[]>[]> {
  const { parts, storePrefix, cold } = input;
  const ndviPack = new PackWriter(store, `${storePrefix}ndvi/`, { cold });
  const infraredPack = infraredPackOf(store, storePrefix, { cold });
  const outcomes = await granulesAtOnce(parts).map(
    parts,
    async ({ granule, tiles }): Promise<Outcome<ObservedTile[]>> => {
      const read = await attempt(() => readPart(input, granule, tiles));
      if (read.kind !== "ok") {
        return read;
      }
      const stored: ObservedTile[] = [];
      for (const { tile, ndvi, infrared, draft } of read.value) {
        stored.push({
          tile,
          draft,
          ...sampleTile(ndvi),
          slice: await ndviPack.add(ndvi),
          ...(await storeInfrared(infraredPack, infrared)),
        });
      }
      return { kind: "ok", value: stored };
    },
  );
  await Promise.all([ndviPack.flush(), infraredPack.flush()]);
  return outcomes;
}
