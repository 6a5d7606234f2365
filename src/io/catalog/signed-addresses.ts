/** Reads a catalog's document again for the whole addresses of its files, whose queries are never stored. */
import type { Access } from "../../core/products/access.ts";
import { shownUrl } from "../net/url.ts";
import { isJson, type ListedFile, type Listing, readListing, resolveHref } from "./links.ts";
import { filesOfSceneList } from "./scene-list.ts";
import { linksOf, parseStac } from "./stac-document.ts";
import { filesOfItem } from "./stac-item.ts";
import { pagesFrom } from "./stac-pages.ts";

/** With those of the documents that it leads to through the addresses in `via`. */
async function filesOfStac(listing: Listing, via: string[], seen: Set<string> = new Set()): Promise<ListedFile[]> {
  const document = parseStac(listing);
  const files: ListedFile[] = [];
  const pages = via.length > 0 ? pagesFrom(document, { href: listing.href, method: "GET" }) : [document];
  for await (const page of pages) {
    files.push(...(page.features ?? [page]).flatMap((item) => filesOfItem(item, page.listing, item === page)));
  }
  const links = linksOf(document, "child", "item").map(({ href }) => resolveHref(href, listing.href));
  for (const href of links.filter((link) => via.includes(shownUrl(link)) && !seen.has(link) && seen.add(link))) {
    files.push(...(await filesOfStac(await readListing({ href, access: listing.access }), via, seen)));
  }
  return files;
}

export async function readSignedFiles(signedIn: string, access: Access): Promise<ListedFile[]> {
  const listing = await readListing({ href: signedIn, access });
  return isJson(listing) ? filesOfStac(listing, access.signedVia ?? []) : filesOfSceneList(listing);
}
