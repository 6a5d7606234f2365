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
import { withShortTimeouts } from "../../../io/net/retry.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";
import type { Layout } from "../../regions/sql/layers.ts";
import { liesElsewhere } from "./remote.ts";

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
 * Opens granules, and lays the region on the lattice of the first that overlaps it. Gives an outcome for each up to that
 * one: no layout means that it lies elsewhere. All else waits for this, so a silent host is given up on soon.
 */
export async function layOut(input: {
  product: Product;
  boundary: Boundary;
  granules: Granule[];
}): Promise<Outcome<Layout | undefined>[]> {
  const { product, boundary } = input;
  const gridOf = (granule: Granule): Promise<Grid> => withGranule(granule, product, async ({ grid }) => grid);
  const opened = await Promise.all(
    input.granules.map((granule) =>
      attempt(() => (liesElsewhere(granule) ? withShortTimeouts(() => gridOf(granule)) : gridOf(granule))),
    ),
  );
  const outcomes: Outcome<Layout | undefined>[] = [];
  for (const one of opened) {
    const outcome =
      one.kind === "ok"
        ? await attempt(async () =>
            overlapsBoundary(one.value, boundary.shape) ? layoutOn(one.value, boundary) : undefined,
          )
        : one;
    outcomes.push(outcome);
    if (outcome.kind === "ok" && outcome.value) {
      break;
    }
  }
  return outcomes;
}
