/**
 * Searches a STAC API by place and time. Where its pages fail or break off, the dates are halved until each part fits
 * one page, so that nothing rests on the order of the items or on the links between pages.
 */
import pLimit from "p-limit";
import { InputError, messageOf, TransientError } from "../../core/errors.ts";
import type { Box } from "../../core/geo/geometry.ts";
import type { Access } from "../../core/products/access.ts";
import { firstFew } from "../../core/wording.ts";
import { StatusError } from "../net/request.ts";
import { OverloadError, withShortTimeouts } from "../net/retry.ts";
import { shownUrl } from "../net/url.ts";
import { type Dates, PartialListingError } from "./catalog.ts";
import { interleave } from "./interleave.ts";
import { canNarrow, joinDates, MOST_SEARCHES, partsForSpeed, splitDates } from "./search-dates.ts";
import type { StacDocument } from "./stac-document.ts";
import { hasNextPage, matchedBy, type PageRequest, pagesFrom, readPage } from "./stac-pages.ts";

/** One way to search. An API need offer only one of them. */
export interface Endpoint {
  href: string;
  method: "GET" | "POST";
  /** Absent where the address itself names the collection. */
  collections?: string[];
}

/** Earth Search fails on a reply of over about 6 MB, which 100 Sentinel-2 items can reach. */
const PAGE_SIZES = [100, 50, 20, 5];
const SAMPLE_PAGE_SIZE = 10;

/** The most that Planetary Computer gives. It is asked for only when dates that cannot be halved fill a page. */
const LARGEST_PAGE_SIZE = 1000;

/** What servers commonly cut their pages to, whatever size they are asked for. */
const USUAL_CAPS = [10, 20, 25, 50];

/** Enough to close in on one bad day in a few decades. */
const MOST_HALVINGS_OF_FAILURES = 16;

const TOO_LARGE = 413;
const NOT_OFFERED = [400, 403, 404, 405, 501];

interface Query {
  dates: Dates;
  box: Box;
  /** It is a part of a search that has been split. */
  isPart?: boolean;
}

/** Gives pages, and at the end the parts of its dates that are still to be searched. */
type Pages = AsyncGenerator<StacDocument, Dates[]>;

function requestOf({ href, method, collections }: Endpoint, { dates, box }: Query, limit: number): PageRequest {
  const datetime = `${dates[0]}T00:00:00Z/${dates[1]}T23:59:59Z`;
  const query = { ...(collections && { collections }), bbox: box, datetime, limit };
  if (method === "POST") {
    return { href, method, body: query };
  }
  const url = new URL(href);
  for (const [name, value] of Object.entries(query)) {
    url.searchParams.set(name, String(value));
  }
  return { href: url.href, method };
}

function lengthOf({ features = [] }: StacDocument): number {
  return features.length;
}

/** Whether a last page may lack a `next` link that it should have. `listed` counts the items of all the pages. */
function mayBreakOff(last: StacDocument, listed: number, size: number): boolean {
  const [length, matched] = [lengthOf(last), matchedBy(last)];
  // A count may be an estimate, and some servers give the length of the page for it.
  return (
    length >= size ||
    (USUAL_CAPS.includes(length) && matched === undefined) ||
    (length >= USUAL_CAPS[0] && (matched ?? 0) > listed)
  );
}

function statusOf(thrown: unknown): number {
  return thrown instanceof StatusError ? thrown.status : 0;
}

/** A search that remembers which endpoint answers, what its server can bear, and which dates it could not list. */
export class Search {
  readonly #access: Access;
  readonly #sampleOnly: boolean;
  readonly #turns = pLimit(MOST_SEARCHES);
  readonly #unlisted: { dates: Dates; cause: string }[] = [];
  #endpoints: Endpoint[];
  /** The last that was answered. */
  #size: number;
  #hasAnswered = false;
  #longestPage = 0;
  #hasFailed = false;
  #smallerPagesFail = false;
  #laterPagesFail = false;
  #halvingsOfFailures = 0;

  constructor(endpoints: Endpoint[], access: Access, sampleOnly: boolean) {
    this.#endpoints = endpoints;
    this.#sampleOnly = sampleOnly;
    this.#access = access;
    this.#size = sampleOnly ? SAMPLE_PAGE_SIZE : PAGE_SIZES[0];
  }

  /** It gives all the pages that can be had, and only then rejects for the dates that could not. */
  async *pages(spans: Dates[], boxes: Box[]): AsyncIterable<StacDocument> {
    for (const box of boxes) {
      yield* interleave(spans.map((dates) => this.#search({ dates, box })));
    }
    if (this.#unlisted.length > 0) {
      const dates = joinDates(this.#unlisted.map((failure) => failure.dates));
      const rest = ` The dates still to be listed are ${firstFew(dates, 3, (span) => span.join(" to "))}.`;
      throw new PartialListingError(this.#unlisted[0].cause + (this.#hasAnswered ? rest : ""), dates);
    }
  }

  async *#search(query: Query): AsyncIterable<StacDocument> {
    const parts = yield* this.#searchInSize(query, this.#size);
    yield* interleave(parts.map((dates) => this.#search({ ...query, dates, isPart: true })));
  }

  async *#searchInSize(query: Query, size: number): Pages {
    const [endpoint] = this.#endpoints;
    const request = requestOf(endpoint, query, size);
    let first: StacDocument | undefined;
    try {
      const read = (): Promise<StacDocument> => readPage(request, this.#access);
      first = await this.#turns(() => (this.#hasFailed ? withShortTimeouts(read) : read()));
      this.#hasAnswered = true;
      this.#longestPage = Math.max(this.#longestPage, lengthOf(first));
      this.#size = Math.min(size, this.#size);
      return yield* this.#follow(query, size, first, request);
    } catch (thrown) {
      if (
        !first &&
        NOT_OFFERED.includes(statusOf(thrown)) &&
        endpoint !== this.#endpoints.at(-1) &&
        size <= PAGE_SIZES[0]
      ) {
        this.#endpoints = this.#endpoints.filter((other) => other !== endpoint);
        return yield* this.#searchInSize(query, size);
      }
      return yield* this.#recover(query, size, first, thrown);
    }
  }

  async *#follow(query: Query, size: number, first: StacDocument, request: PageRequest): Pages {
    const { dates, isPart } = query;
    // Nothing can be read before the whole of a first poll is listed, so a long search is split.
    const parts = isPart || this.#sampleOnly ? 1 : partsForSpeed(dates, first);
    if (parts > 1 || (this.#laterPagesFail && hasNextPage(first) && this.#gainsByHalving(dates, first))) {
      return splitDates(dates, Math.max(parts, 2));
    }
    if (this.#laterPagesFail && lengthOf(first) < this.#longestPage && matchedBy(first) === lengthOf(first)) {
      yield first;
      return [];
    }
    let [last, listed] = [first, 0];
    for await (last of pagesFrom(first, request)) {
      listed += lengthOf(last);
      yield last;
    }
    if (!mayBreakOff(last, listed, size)) {
      return [];
    }
    if (canNarrow(dates, first)) {
      return splitDates(dates, 2);
    }
    const isShort = (matchedBy(last) ?? 0) > listed;
    if (size < LARGEST_PAGE_SIZE && (isShort || lengthOf(last) === size)) {
      return yield* this.#searchInSize(query, LARGEST_PAGE_SIZE);
    }
    const cause = `${shownUrl(request.href)} gives ${listed} items and no link to the rest.`;
    return isShort || lengthOf(last) === size ? this.#giveUp(dates, cause) : [];
  }

  /** Some servers link to a next page from every page that has an item, and halving would never end that. */
  #gainsByHalving(dates: Dates, first: StacDocument): boolean {
    const length = lengthOf(first);
    return length > 0 && (length === this.#longestPage || (matchedBy(first) ?? 0) > length) && canNarrow(dates, first);
  }

  /** `first` is the first page, if it was a later one that failed. */
  async *#recover(query: Query, size: number, first: StacDocument | undefined, thrown: unknown): Pages {
    const { dates } = query;
    const isOverload = thrown instanceof OverloadError || statusOf(thrown) === TOO_LARGE;
    // Once the server has answered, a refusal or a broken page is about these dates and not about the source.
    if (!(thrown instanceof TransientError || isOverload || (thrown instanceof InputError && this.#hasAnswered))) {
      throw thrown;
    }
    this.#hasFailed = true;
    this.#laterPagesFail ||= first !== undefined;
    if (first && this.#gainsByHalving(dates, first)) {
      return splitDates(dates, 2);
    }
    if (!isOverload || (first && lengthOf(first) < size) || this.#sampleOnly || size === LARGEST_PAGE_SIZE) {
      return this.#giveUp(dates, messageOf(thrown));
    }
    const smaller = PAGE_SIZES.find((other) => other < size);
    if (smaller && !this.#smallerPagesFail) {
      return yield* this.#searchInSize(query, smaller);
    }
    this.#smallerPagesFail = true;
    // A server that has answered nothing is probably down, and is asked for one pair of halves at most.
    const mostHalvings = this.#hasAnswered ? MOST_HALVINGS_OF_FAILURES : 1;
    if (canNarrow(dates, first) && this.#halvingsOfFailures < mostHalvings) {
      this.#halvingsOfFailures++;
      return splitDates(dates, 2);
    }
    return this.#giveUp(dates, messageOf(thrown));
  }

  #giveUp(dates: Dates, cause: string): Dates[] {
    this.#unlisted.push({ dates, cause });
    return [];
  }
}
