import { openCatalog } from "../catalog/open.ts";
import { InputError } from "../core/fault.ts";
import type { Shape } from "../core/geo/geometry.ts";
import type { Grid } from "../core/geo/grid.ts";
import { boundsOf, overlapsBoundary } from "../core/geo/overlap.ts";
import { transformer, WGS84 } from "../core/geo/projection.ts";
import { swapAxes } from "../core/geo/shape.ts";
import type { Granule } from "../core/products/granule.ts";
import { missingRoles } from "../core/products/names.ts";
import type { Product } from "../core/products/product.ts";
import type { Day } from "../core/week.ts";
import { productOf } from "../db/layers.ts";
import type { SourceSettings } from "../db/sources.ts";
import { attempt } from "../pipeline/outcome.ts";
import { withGranule } from "../pipeline/tasks/with-granule.ts";

/** What a look at a source found. */
export interface SourceSurvey {
  granules: number;
  first: Day;
  last: Day;
  products: Product[];
}

function describePlace([longitude, latitude]: [number, number]): string {
  return `longitude ${longitude.toFixed(2)}, latitude ${latitude.toFixed(2)}`;
}

function explainNoOverlap(source: SourceSettings, shape: Shape, boundaryName: string, grids: Grid[]): string {
  const [west, south, east, north] = boundsOf(shape)[0];
  const swapped = Math.abs(west) <= 90 && Math.abs(east) <= 90 ? swapAxes(shape) : undefined;
  if (swapped && grids.some((grid) => overlapsBoundary(grid, swapped))) {
    return `Longitude and latitude seem to be swapped in ${boundaryName}: it meets the imagery in ${source.location} only the other way round, so put longitude first.`;
  }
  const { crs, left, top, width, height, pixelWidth, pixelHeight } = grids[0];
  const imagery = transformer(crs, WGS84)([left + (width * pixelWidth) / 2, top - (height * pixelHeight) / 2]);
  const region = describePlace([(west + east) / 2, (south + north) / 2]);
  return `No granule in ${source.location} covers ${boundaryName}: the boundary lies near ${region}, and the imagery near ${describePlace(imagery)}.`;
}

/** Opens granules until one lies over the region, and says why if none does. */
async function requireOverlap(
  source: SourceSettings,
  granules: Granule[],
  shape: Shape,
  boundaryName: string,
): Promise<void> {
  const elsewhere: Grid[] = [];
  let unreadable: string | undefined;
  let incomplete: string | undefined;
  for (const granule of granules) {
    const product = productOf({ product: granule.product, definition: source.definition });
    const missing = missingRoles(granule, product);
    if (missing.length > 0) {
      incomplete ??= `${granule.name} has no file for ${missing.join(", ")}`;
      continue;
    }
    const outcome = await attempt(() => withGranule(granule, product, async (reader) => reader.grid));
    if (outcome.kind !== "ok") {
      unreadable ??= outcome.cause;
    } else if (overlapsBoundary(outcome.value, shape)) {
      return;
    } else {
      elsewhere.push(outcome.value);
    }
  }
  if (elsewhere.length > 0) {
    const others = unreadable ? ` Some could not be read: ${unreadable}` : "";
    throw new InputError(explainNoOverlap(source, shape, boundaryName, elsewhere) + others);
  }
  throw new InputError(
    unreadable ??
      `No granule in ${source.location} is complete (${incomplete}): add the missing files, or use --no-check if they are on their way.`,
  );
}

/** Rejects unless the source has a readable granule over the region. */
export async function checkSource(source: SourceSettings, shape: Shape, boundaryName: string): Promise<SourceSurvey> {
  const catalog = await openCatalog(source);
  const granules: Granule[] = [];
  for await (const page of catalog.list()) {
    granules.push(...page);
  }
  if (granules.length === 0) {
    throw new InputError(catalog.explainEmpty());
  }
  await requireOverlap(source, granules, shape, boundaryName);
  const days = granules.map((granule) => granule.day).sort();
  const products = [...new Set(granules.map((granule) => granule.product))];
  return {
    granules: granules.length,
    first: days[0],
    last: days[days.length - 1],
    products: products.map((product) => productOf({ product, definition: source.definition })),
  };
}
