import type { Granule } from "../core/products/granule.ts";

/** Where granules are listed. */
export interface Catalog {
  /** The source's granules within its dates, complete or not, in pages. */
  list(): AsyncIterable<Granule[]>;
  /** Why `list` gave nothing, and what to do about it. */
  explainEmpty(): string;
}
