import pLimit from "p-limit";
import { releaseBuffer } from "../../../core/buffer-pool.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import { inBatches } from "../../../core/groups.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import { encodeTile, sampleTile } from "../../../core/raster/tile-codec.ts";
import { decodeRuns } from "../../../core/raster/zone-masks.ts";
import { kernelEncode } from "../../../io/imagery/kernels.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { isRemote } from "../../../io/net/url.ts";
import { PackWriter, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export interface ObserveInput {
  product: Product;
  grid: Grid;
  storePrefix: string;
  watched: Map<Tile, Uint8Array>;
  parts: { granule: Granule; tiles: Tile[] }[];
}

export interface ObservedTile {
  tile: Tile;
  slice: Slice;
  pixels: number;
  greenness: number;
}

/** Remote granules that one task reads at once, which hides their latency. */
const REMOTE_AT_ONCE = 4;

/** Two rows of a sheet: a few megabytes of each remote file, fetched with one wait in place of two for every tile. */
const TILES_AHEAD = 16;

function liesElsewhere(granule: Granule): boolean {
  return Object.values(granule.assets).some(({ href }) => isRemote(href));
}

function readPart(input: ObserveInput, granule: Granule, tiles: Tile[]): Promise<[Tile, Uint8Array][]> {
  return withGranule(granule, input.product, async (reader) => {
    const encoded: [Tile, Uint8Array][] = [];
    for (const some of inBatches(tiles, TILES_AHEAD)) {
      const wanted = new Map(some.map((tile) => [tile, decodeRuns(input.watched.get(tile) as Uint8Array)]));
      // A single tile's QA is read first, which spares its bands when it is all cloud.
      if (wanted.size > 1 && liesElsewhere(granule)) {
        await reader.fetchAhead(input.grid, wanted);
      }
      for (const [tile, runs] of wanted) {
        const pixels = await reader.observe(input.grid, tile, runs);
        if (pixels) {
          encoded.push([tile, kernelEncode(pixels) ?? encodeTile(pixels)]);
          releaseBuffer(pixels);
        }
      }
    }
    return encoded;
  });
}

/** Computes and stores the clear NDVI of some tiles of some granules. The slices are durable when it resolves. */
export async function observe(input: ObserveInput, store: TileStore): Promise<Outcome<ObservedTile[]>[]> {
  const limit = pLimit(input.parts.some(({ granule }) => liesElsewhere(granule)) ? REMOTE_AT_ONCE : 1);
  const pack = new PackWriter(store, `${input.storePrefix}ndvi/`);
  const outcomes = await limit.map(input.parts, async ({ granule, tiles }): Promise<Outcome<ObservedTile[]>> => {
    const read = await attempt(() => readPart(input, granule, tiles));
    if (read.kind !== "ok") {
      return read;
    }
    const stored: ObservedTile[] = [];
    for (const [tile, bytes] of read.value) {
      stored.push({ tile, ...sampleTile(bytes), slice: await pack.add(bytes) });
    }
    return { kind: "ok", value: stored };
  });
  await pack.flush();
  return outcomes;
}
