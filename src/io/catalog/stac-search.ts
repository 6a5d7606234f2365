/** Searches a STAC API by place and time, and follows its pages to the end. */
import { InputError } from "../../core/errors.ts";
import type { Box } from "../../core/geo/geometry.ts";
import type { Access } from "../../core/products/access.ts";
import { addDays, type Day, dayNumber, today } from "../../core/week.ts";
import { StatusError } from "../net/request.ts";
import { OverloadError } from "../net/retry.ts";
import { isHttp, shownUrl } from "../net/url.ts";
import { interleave } from "./interleave.ts";
import { readListing, resolveHref } from "./links.ts";
import type { SourceSettings } from "./source.ts";
import { linksOf, parseStac, type StacDocument, type StacLink } from "./stac-document.ts";
import { dayOfItem } from "./stac-item.ts";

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

/** A search that needs more pages than this is split by date into up to so many, which run at once. */
const PAGES_IN_A_ROW = 3;
const MOST_SEARCHES = 8;

/** Both days are included. */
type Dates = [first: Day, last: Day];

/** Some servers refuse an open end, so both are given. */
function datesOf({ fromDay, toDay }: SourceSettings): Dates {
  const first = fromDay ? addDays(fromDay, -MARGIN_DAYS) : "1970-01-01";
  return [first, addDays(toDay ?? [today(), first].sort()[1], MARGIN_DAYS)];
}

/**
 * The dates in parts of a page or two, going by the time that a full first page spans. Just one if that is quick enough.
 * Neighbours share a day, since a search that ends at 23:59:59 would miss what was taken within that last second.
 */
function splitDates([first, last]: Dates, page: StacDocument): Dates[] {
  const seen = (page.features ?? []).flatMap((item) => dayOfItem(item) ?? []).map(dayNumber);
  const days = dayNumber(last) - dayNumber(first);
  const pages = seen.length > 0 ? days / (Math.max(...seen) - Math.min(...seen) + 1) : 0;
  const parts =
    linksOf(page, "next").length > 0 && pages > PAGES_IN_A_ROW ? Math.min(Math.ceil(pages), MOST_SEARCHES) : 1;
  const border = (part: number): Day => addDays(first, Math.round((part * days) / parts));
  return Array.from({ length: parts }, (_, at) => [border(parts - at - 1), border(parts - at)]);
}

function firstRequest(
  { href, method, collections }: Endpoint,
  [first, last]: Dates,
  bbox: Box,
  limit: number,
): PageRequest {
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

/** A page, and all that follow it. A short or empty page is not the end: only the lack of a `next` link is. */
export async function* pagesFrom(first: StacDocument, firstRequest: PageRequest): AsyncIterable<StacDocument> {
  const asked = new Set<string>();
  let request = firstRequest;
  for (let page = first; ; page = await readPage(request, page.listing.access)) {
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

/** A search that remembers which endpoint answers, and what size of page the server can bear. */
export class Search {
  readonly #access: Access;
  readonly #sampleOnly: boolean;
  #endpoints: Endpoint[];
  #sizes: number[];

  constructor(endpoints: Endpoint[], access: Access, sampleOnly: boolean) {
    this.#endpoints = endpoints;
    this.#sampleOnly = sampleOnly;
    this.#access = access;
    this.#sizes = sampleOnly ? SAMPLE_PAGE_SIZES : PAGE_SIZES;
  }

  /** Nothing can be read before the whole of a first poll is listed, so a long search is split. */
  async *pages(source: SourceSettings, box: Box): AsyncIterable<StacDocument> {
    const dates = datesOf(source);
    let parts: Dates[] | undefined = this.#sampleOnly ? [dates] : undefined;
    for await (const page of this.#pagesWithin(dates, box)) {
      parts ??= splitDates(dates, page);
      if (parts.length > 1) {
        return yield* interleave(parts.map((part) => this.#pagesWithin(part, box)));
      }
      yield page;
    }
  }

  /** When a page proves too large the search starts again, since a link to a later page may fix its size. */
  async *#pagesWithin(dates: Dates, box: Box): AsyncIterable<StacDocument> {
    for (;;) {
      const [endpoint, size] = [this.#endpoints[0], this.#sizes[0]];
      const request = firstRequest(endpoint, dates, box, size);
      let first: StacDocument | undefined;
      try {
        first = await readPage(request, this.#access);
        return yield* pagesFrom(first, request);
      } catch (thrown) {
        const status = thrown instanceof StatusError ? thrown.status : 0;
        const isTooLarge = thrown instanceof OverloadError || status === TOO_LARGE;
        if (!first && NOT_OFFERED.includes(status) && endpoint !== this.#endpoints.at(-1)) {
          this.#endpoints = this.#endpoints.filter((other) => other !== endpoint);
        } else if (isTooLarge && size !== this.#sizes.at(-1)) {
          this.#sizes = this.#sizes.filter((other) => other !== size);
        } else {
          throw thrown;
        }
      }
    }
  }
}
