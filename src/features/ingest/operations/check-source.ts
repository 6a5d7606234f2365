import { InputError, TransientError } from "../../../core/errors.ts";
import { pixelHectares } from "../../../core/geo/area.ts";
import type { Shape } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { boundsOf, overlapsBoundary } from "../../../core/geo/overlap.ts";
import { transformer, WGS84 } from "../../../core/geo/projection.ts";
import { swapAxes } from "../../../core/geo/shape.ts";
import type { Granule } from "../../../core/products/granule.ts";
import { missingRoles } from "../../../core/products/names.ts";
import type { Product } from "../../../core/products/product.ts";
import { productOf } from "../../../core/products/table.ts";
import type { Day } from "../../../core/week.ts";
import { openCatalog } from "../../../io/catalog/open.ts";
import { isRemoteSource } from "../../../io/catalog/presets.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import { withGranule } from "../../../io/imagery/with-granule.ts";
import { withShortTimeouts } from "../../../io/net/retry.ts";
import { isRemote, shownUrl } from "../../../io/net/url.ts";
import { attempt } from "../../../platform/threads/outcome.ts";

/** What a look at a source found. */
export interface SourceSurvey {
  /** Only the start of the listing was read, so there may be far more than these. */
  sample: boolean;
  granules: number;
  first: Day;
  last: Day;
  products: Product[];
  /** The ground area of a pixel, if a granule over the region was found. */
  pixelHectares?: number;
}

/** Each takes about a second, and someone is waiting. */
const MOST_REMOTE_TRIES = 8;

function describePlace([longitude, latitude]: [number, number]): string {
  return `longitude ${longitude.toFixed(2)}, latitude ${latitude.toFixed(2)}`;
}

function explainNoOverlap(source: SourceSettings, shape: Shape, boundaryName: string, grids: Grid[]): string {
  const [west, south, east, north] = boundsOf(shape)[0];
  const swapped = Math.abs(west) <= 90 && Math.abs(east) <= 90 ? swapAxes(shape) : undefined;
  if (swapped && grids.some((grid) => overlapsBoundary(grid, swapped))) {
    return `Longitude and latitude seem to be swapped in ${boundaryName}: it meets the imagery in ${shownUrl(source.location)} only the other way round, so put longitude first.`;
  }
  const { crs, left, top, width, height, pixelWidth, pixelHeight } = grids[0];
  const imagery = transformer(crs, WGS84)([left + (width * pixelWidth) / 2, top - (height * pixelHeight) / 2]);
  const region = describePlace([(west + east) / 2, (south + north) / 2]);
  return `No granule in ${shownUrl(source.location)} covers ${boundaryName}: the boundary lies near ${region}, and the imagery near ${describePlace(imagery)}.`;
}

/** What opening granules has shown so far. */
interface Findings {
  /** The grid of a granule over the region. */
  overlap?: Grid;
  elsewhere: Grid[];
  unreadable: string[];
  incomplete?: string;
  /** Enough remote granules were tried, and the rest are left to the first poll. */
  enough: boolean;
}

/** Opens granules until one lies over the region. */
async function tryGranules(
  source: SourceSettings,
  granules: Granule[],
  shape: Shape,
  findings: Findings,
): Promise<void> {
  const { elsewhere, unreadable } = findings;
  for (const granule of granules) {
    if (findings.overlap || findings.enough) {
      return;
    }
    const product = productOf({ product: granule.product, definition: source.definition });
    const missing = missingRoles(granule, product);
    if (missing.length > 0) {
      findings.incomplete ??= `${granule.name} has no file for ${missing.join(", ")}`;
      continue;
    }
    const remote = Object.values(granule.assets).some(({ href }) => isRemote(href));
    const outcome = await attempt(() => withGranule(granule, product, async (reader) => reader.grid));
    if (outcome.kind === "transient" && remote) {
      throw new TransientError(outcome.cause);
    }
    if (outcome.kind !== "ok") {
      unreadable.push(outcome.cause);
    } else if (overlapsBoundary(outcome.value, shape)) {
      findings.overlap = outcome.value;
    } else {
      elsewhere.push(outcome.value);
    }
    findings.enough = remote && elsewhere.length + unreadable.length >= MOST_REMOTE_TRIES;
  }
}

function requireOverlap(source: SourceSettings, shape: Shape, boundaryName: string, findings: Findings): void {
  const { overlap, enough, elsewhere, unreadable, incomplete } = findings;
  // A long list of scenes elsewhere may still hold the region's further on.
  if (overlap || (enough && elsewhere.length > 0)) {
    return;
  }
  if (elsewhere.length > 0) {
    const others = unreadable.length > 0 ? ` Some could not be read: ${unreadable[0]}` : "";
    throw new InputError(explainNoOverlap(source, shape, boundaryName, elsewhere) + others);
  }
  throw new InputError(
    unreadable[0] ??
      `No granule in ${shownUrl(source.location)} is complete (${incomplete}): add the missing files, or use --no-check if they are on their way.`,
  );
}

async function survey(source: SourceSettings, shape: Shape, boundaryName: string): Promise<SourceSurvey> {
  const sample = isRemoteSource(source.location);
  const catalog = await openCatalog(source, async () => shape, true);
  const granules: Granule[] = [];
  const findings: Findings = { enough: false, elsewhere: [], unreadable: [] };
  for await (const page of catalog.list()) {
    granules.push(...page);
    await tryGranules(source, page, shape, findings);
    if (sample && (findings.overlap || findings.enough)) {
      break;
    }
  }
  if (granules.length === 0) {
    throw new InputError(catalog.explainEmpty());
  }
  requireOverlap(source, shape, boundaryName, findings);
  const grid = findings.overlap;
  const days = granules.map((granule) => granule.day).sort();
  const products = [...new Set(granules.map((granule) => granule.product))];
  return {
    sample,
    pixelHectares: grid && pixelHectares(grid, grid.width >> 1, grid.height >> 1),
    granules: granules.length,
    first: days[0],
    last: days[days.length - 1],
    products: products.map((product) => productOf({ product, definition: source.definition })),
  };
}

/** Rejects unless the source has a readable granule over the region. Of a remote source it reads only the start. */
export function checkSource(source: SourceSettings, shape: Shape, boundaryName: string): Promise<SourceSurvey> {
  return withShortTimeouts(() => survey(source, shape, boundaryName)).catch((thrown) => {
    throw thrown instanceof TransientError
      ? new InputError(`${thrown.message} Nothing was added: try again, or add it unchecked with --no-check.`)
      : thrown;
  });
}
