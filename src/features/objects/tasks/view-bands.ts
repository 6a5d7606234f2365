import { InputError } from "../../../core/errors.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import { METHOD_BANDS } from "../../../core/objects/features.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import type { Runs } from "../../../core/raster/runs.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export interface ViewPlace {
  product: Product;
  grid: Grid;
  tile: Tile;
  watched: Runs;
}

export interface ViewBands {
  bands: Map<string, Float32Array>;
  faults: Exclude<Outcome<never>, { kind: "ok" }>[];
}

/** Those of the method's bands that a granule has and that can be read. `stored` is the NDVI that its files once gave. */
export async function readViewBands(place: ViewPlace, granule: Granule, stored: NdviPixels): Promise<ViewBands> {
  const { product, grid, tile, watched } = place;
  const roles = METHOD_BANDS.filter((role) => granule.assets[role]);
  const read: ViewBands = { bands: new Map(), faults: [] };
  if (roles.length === 0) {
    return read;
  }
  const opened = await attempt(() =>
    withGranule(granule, product, async (reader) => {
      const now = await reader.observe(grid, tile, watched);
      if (!now?.every((value, pixel) => value === stored[pixel])) {
        throw new InputError(`The files of ${granule.name} have changed since its NDVI was stored.`);
      }
      for (const role of roles) {
        const band = await attempt(() => reader.reflectance(grid, tile, [role]));
        if (band.kind === "ok") {
          read.bands.set(role, band.value[0]);
        } else {
          read.faults.push(band);
        }
      }
    }),
  );
  return opened.kind === "ok" ? read : { bands: new Map(), faults: [opened] };
}
