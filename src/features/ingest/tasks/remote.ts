/** How granules are read whose files lie on other hosts. */
import pLimit, { type LimitFunction } from "p-limit";
import type { Granule } from "../../../core/products/granule.ts";
import { isRemote } from "../../../io/net/url.ts";

/** Two rows of a sheet: a few megabytes of each remote file, fetched with one wait in place of two for every tile. */
export const TILES_AHEAD = 16;

export function liesElsewhere(granule: Granule): boolean {
  return Object.values(granule.assets).some(({ href }) => isRemote(href));
}

/** Remote granules are all read at once, which hides their latency. Their batch is light enough for that. */
export function granulesAtOnce(parts: { granule: Granule }[]): LimitFunction {
  return pLimit(parts.some(({ granule }) => liesElsewhere(granule)) ? Infinity : 1);
}
