/** Reads a page of STAC items, and follows its `next` links. */
import { InputError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import { isHttp, shownUrl } from "../net/url.ts";
import { type Listing, readListing, resolveHref } from "./links.ts";
import { linksOf, parseStac, type StacDocument, type StacLink } from "./stac-document.ts";

export interface PageRequest {
  href: string;
  method: string;
  headers?: Record<string, string>;
  body?: Record<string, unknown>;
}

/** Ten million items at full size: only a server that never stops gets this far. */
const MOST_PAGES = 100_000;

/** As the link says. With `merge`, its headers and body are laid over those of the request before. */
function nextRequest(link: StacLink, base: string, before: PageRequest): PageRequest {
  const href = resolveHref(link.href, base);
  const method = link.method?.toUpperCase() === "POST" ? "POST" : "GET";
  const given = Object.entries(link.headers ?? {}).map(([name, value]) => [
    name.toLowerCase(),
    [value].flat().join(", "),
  ]);
  const sameHost =
    [href, before.href].every(isHttp) && URL.canParse(href) && new URL(href).origin === new URL(before.href).origin;
  return {
    href,
    method,
    headers: { ...(link.merge && sameHost && before.headers), ...Object.fromEntries(given) },
    body: method === "POST" ? { ...(link.merge && before.body), ...link.body } : undefined,
  };
}

export async function readPage(
  { href, method, headers, body }: PageRequest,
  access: Access,
  before?: Listing,
): Promise<StacDocument> {
  const page = parseStac(
    await readListing({ href, access, method, ownHeaders: headers, body: body && JSON.stringify(body) }, before),
  );
  if (!page.features) {
    throw new InputError(`${shownUrl(href)} gave no list of items. Check that it is a STAC API.`);
  }
  return page;
}

/** A page, and all that follow it. A short or empty page is not the end: only the lack of a `next` link is. */
export async function* pagesFrom(first: StacDocument, firstRequest: PageRequest): AsyncIterable<StacDocument> {
  const asked = new Set<string>();
  let request = firstRequest;
  for (let page = first; ; page = await readPage(request, page.listing.access, page.listing)) {
    yield page;
    const [link] = linksOf(page, "next");
    if (!link) {
      return;
    }
    request = nextRequest(link, page.listing.href, request);
    const key = JSON.stringify(request);
    if (asked.has(key) || asked.size >= MOST_PAGES) {
      throw new InputError(`The pages of ${shownUrl(firstRequest.href)} never end. Tell whoever runs that catalog.`);
    }
    asked.add(key);
  }
}

export function hasNextPage(page: StacDocument): boolean {
  return linksOf(page, "next").length > 0;
}

/** How many items the whole search has, if the server says. */
export function matchedBy({ numberMatched, context }: StacDocument): number | undefined {
  return numberMatched ?? context?.matched;
}
