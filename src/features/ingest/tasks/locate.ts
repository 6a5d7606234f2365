import type { Grid, Window } from "../../../core/geo/grid.ts";
import { footprintWindow } from "../../../core/geo/overlap.ts";
import type { Granule } from "../../../core/products/granule.ts";
import type { Product } from "../../../core/products/product.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export interface Footprint {
  /** The part of the layer's grid that the granule may cover. */
  window: Window | undefined;
  warnings: string[];
}

/** Checks each granule's headers, and finds where it lies. */
export function locate(input: { product: Product; grid: Grid; granules: Granule[] }): Promise<Outcome<Footprint>[]> {
  return Promise.all(
    input.granules.map((granule) =>
      attempt(() =>
        withGranule(granule, input.product, async (reader) => ({
          window: footprintWindow(reader.grid, input.grid),
          warnings: reader.warnings,
        })),
      ),
    ),
  );
}
