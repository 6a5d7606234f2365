import type { Day } from "../week.ts";
import type { Access } from "./access.ts";

/** Where one band of a granule lies. */
export interface Asset {
  /** An absolute path or a URL. It never holds a query: a `#` and a label stand for one, which `access` finds again. */
  href: string;
  /** Changes when the file does: its size and time, or its ETag. */
  stamp?: string;
  /** In place of the product's: a value means `value * scale + offset`. Set only where the product's are not fixed. */
  scale?: number;
  offset?: number;
  access?: Access;
}

/** One acquisition of a product, in one processing. Plain data: it is kept as JSON and sent to worker threads. */
export interface Granule {
  /** The product's id, such as `landsat-c2`. */
  product: string;
  /** As people know it, such as `LC08_L2SP_127045_20200601_20200608_02_T1`. */
  name: string;
  /** Platform, place and date. Every processing of one acquisition shares it. */
  acquisition: string;
  /** Of two processings, the one whose version sorts later as plain text replaces the other. May be empty. */
  version: string;
  day: Day;
  /** Its STAC item's id, where that is not its name. */
  itemId?: string;
  /** The projection that a catalog gives for it. The files' own is the one that is used. */
  claimedEpsg?: number;
  /** By role: `red`, `nir`, `ndvi`, `blue`, `green`, `swir1`, `swir2`, and the product's QA layers. */
  assets: Record<string, Asset>;
}
