import { InputError } from "../../core/errors.ts";
import type { Catalog, CatalogQuery } from "./catalog.ts";
import { isJson, readListing, startOf } from "./links.ts";
import { openSceneList } from "./scene-list.ts";
import { openStac } from "./stac.ts";

/** A STAC document or a scene list, told apart by what it holds. */
export async function openListFile(query: CatalogQuery): Promise<Catalog> {
  const { location, access = {} } = query.source;
  const listing = await readListing({ href: location, access });
  const start = startOf(listing);
  if (start.startsWith("<") || /^(II[*+]|MM\0[*+])/.test(start)) {
    throw new InputError(
      `${listing.name} is ${start.startsWith("<") ? "a web page" : "one image"}, not a catalog. ` +
        "Give a STAC collection (https://HOST/…/collections/ID), a catalog.json or a scene list.",
    );
  }
  return isJson(listing) ? openStac(query, listing) : openSceneList(query, listing);
}
