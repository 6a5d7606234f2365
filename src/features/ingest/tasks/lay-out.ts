import { coverBoundary } from "../../../core/geo/cover.ts";
import type { Boundary } from "../../../core/geo/geometry.ts";
import { type Grid, tileWindow } from "../../../core/geo/grid.ts";
import { overlapsBoundary } from "../../../core/geo/overlap.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import { countRuns, uniteRuns } from "../../../core/raster/runs.ts";
import { encodeRuns, encodeZoneMasks } from "../../../core/raster/zone-masks.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";
import type { Layout } from "../../regions/sql/layers.ts";

function layoutOn(lattice: Grid, boundary: Boundary): Layout {
  const { grid, masks } = coverBoundary(lattice, boundary);
  const zonePixels = new Array<number>(boundary.zones.length + 1).fill(0);
  for (const { zone, runs } of masks) {
    zonePixels[zone] += countRuns(runs);
  }
  const tiles = [...groupBy(masks, (mask) => mask.tile)].map(([tile, zoneMasks]) => {
    const { width, height } = tileWindow(grid, tile);
    const runs = zoneMasks.map((mask) => mask.runs);
    return { tile, watched: encodeRuns(uniteRuns(runs, width * height)), zoneMasks: encodeZoneMasks(zoneMasks) };
  });
  return { grid, tiles, zonePixels };
}

/**
 * Tries granules in turn until one overlaps the region, and lays the region on its lattice. Gives an outcome for each
 * that was tried: no layout means that it lies elsewhere. A transient error ends the search, lest it change the grid.
 */
export async function layOut(input: {
  product: Product;
  boundary: Boundary;
  granules: Granule[];
}): Promise<Outcome<Layout | undefined>[]> {
  const { product, boundary } = input;
  const outcomes: Outcome<Layout | undefined>[] = [];
  for (const granule of input.granules) {
    const outcome = await attempt(() =>
      withGranule(granule, product, async ({ grid }) =>
        overlapsBoundary(grid, boundary.shape) ? layoutOn(grid, boundary) : undefined,
      ),
    );
    outcomes.push(outcome);
    if (outcome.kind === "transient" || (outcome.kind === "ok" && outcome.value)) {
      break;
    }
  }
  return outcomes;
}
