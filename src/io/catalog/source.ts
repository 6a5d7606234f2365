import type { SourceAccess } from "../../core/products/access.ts";
import type { Product } from "../../core/products/product.ts";
import type { Day } from "../../core/week.ts";

export interface SourceSettings {
  /** An absolute path, a URL, or a preset's name. */
  location: string;
  /** Null takes every built-in product that the source holds. */
  product: string | null;
  /** The product itself, when it is the user's own. */
  definition: Product | null;
  fromDay: Day | null;
  toDay: Day | null;
  /** A cron expression, in UTC. */
  schedule: string;
  access?: SourceAccess;
}
