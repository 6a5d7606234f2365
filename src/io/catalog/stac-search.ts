/** Searches a STAC API by place and time, and follows its pages to the end. */
import { InputError } from "../../core/errors.ts";
import type { Box } from "../../core/geo/geometry.ts";
import type { Access } from "../../core/products/access.ts";
import { addDays, today } from "../../core/week.ts";
import { StatusError } from "../net/request.ts";
import { OverloadError } from "../net/retry.ts";
import { isHttp, shownUrl } from "../net/url.ts";
import { readListing, resolveHref } from "./links.ts";
import type { SourceSettings } from "./source.ts";
import { linksOf, parseStac, type StacDocument, type StacLink } from "./stac-document.ts";

/** One way to search. An API need offer only one of them. */
export interface Endpoint {
  href: string;
  method: "GET" | "POST";
  /** Absent where the address itself names the collection. */
  collections?: string[];
}

export interface PageRequest {
  href: string;
  method: string;
  headers?: Record<string, string>;
  body?: Record<string, unknown>;
}

/** Earth Search fails on a reply of over about 6 MB, which 100 Sentinel-2 items can reach. */
const PAGE_SIZES = [100, 50, 20, 5];
const SAMPLE_PAGE_SIZES = [10];

/** A composite counts on the date in its name, and a catalog may date it anywhere within its 16 days. */
const MARGIN_DAYS = 16;

/** Ten million items at full size: only a server that never stops gets this far. */
const MOST_PAGES = 100_000;

const TOO_LARGE = 413;
const NOT_OFFERED = [400, 403, 404, 405, 501];

function firstRequest(
  { href, method, collections }: Endpoint,
  source: SourceSettings,
  bbox: Box,
  limit: number,
): PageRequest {
  // Some servers refuse an open end, so both are given.
  const first = source.fromDay ? addDays(source.fromDay, -MARGIN_DAYS) : "1970-01-01";
  const last = addDays(source.toDay ?? [today(), first].sort()[1], MARGIN_DAYS);
  const query = { ...(collections && { collections }), bbox, datetime: `${first}T00:00:00Z/${last}T23:59:59Z`, limit };
  if (method === "POST") {
    return { href, method, body: query };
  }
  const url = new URL(href);
  for (const [name, value] of Object.entries(query)) {
    url.searchParams.set(name, String(value));
  }
  return { href: url.href, method };
}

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

async function readPage({ href, method, headers, body }: PageRequest, access: Access): Promise<StacDocument> {
  const page = parseStac(
    await readListing({ href, access, method, ownHeaders: headers, body: body && JSON.stringify(body) }),
  );
  if (!page.features) {
    throw new InputError(`${shownUrl(href)} gave no list of items. Check that it is a STAC API.`);
  }
  return page;
}

/**
 * A page, and all that follow it. A short or empty page is not the end: only the lack of a `next` link is. With `ahead`,
 * the next page is asked for while this one is in use.
 */
export async function* pagesFrom(first: StacDocument, firstRequest: PageRequest, ahead: boolean = false): AsyncIterable<StacDocument> {
  const asked = new Set<string>();
  let [page, request] = [first, firstRequest];
  for (let [link] = linksOf(page, "next"); link; [link] = linksOf(page, "next")) {
    request = nextRequest(link, page.listing.href, request);
    const key = JSON.stringify(request);
    if (asked.has(key) || asked.size >= MOST_PAGES) {
      yield page;
      throw new InputError(`The pages of ${shownUrl(firstRequest.href)} never end. Tell whoever runs that catalog.`);
    }
    asked.add(key);
    const coming = ahead ? readPage(request, page.listing.access) : undefined;
    // A failure is thrown when its turn comes; until then it must not count as unhandled.
    coming?.catch(() => {});
    yield page;
    page = await (coming ?? readPage(request, page.listing.access));
  }
  yield page;
}

/** A search that remembers which endpoint answers, and what size of page the server can bear. */
export class Search {
  readonly #endpoints: Endpoint[];
  readonly #access: Access;
  readonly #sizes: number[];
  readonly #sampleOnly: boolean;

  constructor(endpoints: Endpoint[], access: Access, sampleOnly: boolean) {
    this.#endpoints = [...endpoints];
    this.#access = access;
    this.#sampleOnly = sampleOnly;
    this.#sizes = [...(sampleOnly ? SAMPLE_PAGE_SIZES : PAGE_SIZES)];
  }

  /** When a page proves too large the search starts again, since a link to a later page may fix its size. */
  async *pages(source: SourceSettings, box: Box): AsyncIterable<StacDocument> {
    for (;;) {
      const request = firstRequest(this.#endpoints[0], source, box, this.#sizes[0]);
      let first: StacDocument | undefined;
      try {
        first = await readPage(request, this.#access);
        return yield* pagesFrom(first, request, !this.#sampleOnly);
      } catch (thrown) {
        const status = thrown instanceof StatusError ? thrown.status : 0;
        if (!first && NOT_OFFERED.includes(status) && this.#endpoints.length > 1) {
          this.#endpoints.shift();
        } else if ((thrown instanceof OverloadError || status === TOO_LARGE) && this.#sizes.length > 1) {
          this.#sizes.shift();
        } else {
          throw thrown;
        }
      }
    }
  }
}
