import { releaseBuffer } from "../../../core/buffer-pool.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import { inBatches } from "../../../core/groups.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import { encodeTile, sampleTile } from "../../../core/raster/tile-codec.ts";
import { decodeRuns } from "../../../core/raster/zone-masks.ts";
import type { InfraredRead } from "../../../io/imagery/infrared-reader.ts";
import { kernelEncode } from "../../../io/imagery/kernels.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { PackWriter, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";
import { infraredPackOf, storeInfrared, type TileInfrared } from "./infrared.ts";
import { granulesAtOnce, liesElsewhere, TILES_AHEAD } from "./remote.ts";

export interface ObserveInput {
  product: Product;
  grid: Grid;
  storePrefix: string;
  infrared: boolean;
  watched: Map<Tile, Uint8Array>;
  parts: { granule: Granule; tiles: Tile[] }[];
}

export interface ObservedTile extends TileInfrared {
  slice: Slice;
  pixels: number;
  greenness: number;
}

interface ReadTile {
  tile: Tile;
  ndvi: Uint8Array;
  infrared: InfraredRead;
}

function readPart(input: ObserveInput, granule: Granule, tiles: Tile[]): Promise<ReadTile[]> {
  return withGranule(granule, input.product, async (reader) => {
    const encoded: ReadTile[] = [];
    for (const some of inBatches(tiles, TILES_AHEAD)) {
      const wanted = new Map(some.map((tile) => [tile, decodeRuns(input.watched.get(tile) as Uint8Array)]));
      // A single tile's QA is read first, which spares its bands when it is all cloud.
      if (wanted.size > 1 && liesElsewhere(granule)) {
        await reader.fetchAhead(input.grid, wanted, input.infrared);
      }
      for (const [tile, runs] of wanted) {
        const observed = input.infrared
          ? await reader.observeWithInfrared(input.grid, tile, runs)
          : { ndvi: await reader.observe(input.grid, tile, runs), infrared: {} };
        if (observed?.ndvi) {
          const { ndvi, infrared } = observed;
          encoded.push({ tile, ndvi: kernelEncode(ndvi) ?? encodeTile(ndvi), infrared });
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
  const { parts, storePrefix } = input;
  const ndviPack = new PackWriter(store, `${storePrefix}ndvi/`);
  const infraredPack = infraredPackOf(store, storePrefix);
  const outcomes = await granulesAtOnce(parts).map(
    parts,
    async ({ granule, tiles }): Promise<Outcome<ObservedTile[]>> => {
      const read = await attempt(() => readPart(input, granule, tiles));
      if (read.kind !== "ok") {
        return read;
      }
      const stored: ObservedTile[] = [];
      for (const { tile, ndvi, infrared } of read.value) {
        stored.push({
          tile,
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
