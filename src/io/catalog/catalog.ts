import { TransientError } from "../../core/errors.ts";
import type { Shape } from "../../core/geo/geometry.ts";
import type { Granule } from "../../core/products/granule.ts";
import type { Day } from "../../core/week.ts";
import type { SourceSettings } from "./source.ts";

/** Both days are included. */
export type Dates = [first: Day, last: Day];

/** A listing has given all its granules but those of some dates. */
export class PartialListingError extends TransientError {
  readonly dates: Dates[];

  constructor(message: string, dates: Dates[]) {
    super(message);
    this.dates = dates;
  }
}

/** Where granules are listed. */
export interface Catalog {
  /**
   * The source's granules within its dates, complete or not, in pages. One may come twice. Where it saves requests,
   * those before `since`, those outside `only` and those away from the region are left out.
   */
  list(since?: Day, only?: Dates[]): AsyncIterable<Granule[]>;
  /** Set if `list` leaves out no date, whatever it is asked. */
  listsAll?: true;
  /** Why `list` gave nothing, and what to do about it. */
  explainEmpty(): string;
}

/** What a catalog is asked for. */
export interface CatalogQuery {
  source: SourceSettings;
  shape: Shape;
  /** Only the first few granules are wanted, and soon. */
  sampleOnly: boolean;
}

/** Granules in a page, where the catalog has none of its own. */
export const PAGE_SIZE = 1000;

/** The source, starting no earlier than `since`. */
export function narrowed(source: SourceSettings, since: Day | undefined): SourceSettings {
  return since && since > (source.fromDay ?? "") ? { ...source, fromDay: since } : source;
}
