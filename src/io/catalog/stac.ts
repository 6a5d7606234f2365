/** STAC in each of its forms: a preset, an API's collection, a page of items, one item, or a static catalog. */
import { InputError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import type { Asset, Granule } from "../../core/products/granule.ts";
import type { Day } from "../../core/week.ts";
import { planetaryComputerSearch } from "../net/planetary-computer.ts";
import { isHttp, mayHoldSecret, shownUrl } from "../net/url.ts";
import { type Catalog, type CatalogQuery, type Dates, narrowed } from "./catalog.ts";
import { describeDates, explainNoGranules, productsOf, withinDates } from "./file-listing.ts";
import { type Listing, resolveHref } from "./links.ts";
import { boxTest, searchBoxes } from "./place.ts";
import type { Preset } from "./presets.ts";
import { datesOf } from "./search-dates.ts";
import { linksOf, parseStac, type StacDocument } from "./stac-document.ts";
import { filesOfItem, granulesOfItem } from "./stac-item.ts";
import { matchedBy, pagesFrom } from "./stac-pages.ts";
import { type Endpoint, Search } from "./stac-search.ts";
import { walk } from "./stac-static.ts";

type BoxTest = (bbox: number[] | undefined) => boolean;

/** Gives documents that are items or pages of items, in batches. */
type Documents = (since: Day | undefined, isNear: BoxTest, only?: Dates[]) => AsyncIterable<StacDocument[]>;

const COLLECTION_PATH = /\/collections\/[^/]+\/?$/;

/** Enough to say what a catalog holds in place of granules. */
const FILES_KEPT = 500;

function stacCatalog({ source, shape }: CatalogQuery, documents: Documents, isSearch: boolean = false): Catalog {
  const products = productsOf(source);
  const meets = boxTest(shape);
  // A box of six numbers has heights.
  const isNear: BoxTest = (bbox: number[] = []) =>
    ![4, 6].includes(bbox.length) || meets([bbox[0], bbox[1], bbox[bbox.length / 2], bbox[bbox.length / 2 + 1]]);
  const seen: Asset[] = [];

  function granulesIn(document: StacDocument): Granule[] {
    const items = (document.features ?? [document]).filter(({ bbox }) => isNear(bbox));
    return items.flatMap((item) => {
      const files = filesOfItem(item, document.listing, item === document, isSearch ? source.location : undefined);
      seen.push(...(seen.length < FILES_KEPT ? files.map(({ asset }) => asset) : []));
      return granulesOfItem(item, files, products).filter((granule) => withinDates(source, granule));
    });
  }

  return {
    async *list(since?: Day, only?: Dates[]): AsyncIterable<Granule[]> {
      for await (const batch of documents(since, isNear, only)) {
        yield batch.flatMap(granulesIn);
      }
    },
    explainEmpty: () =>
      seen.length > 0
        ? explainNoGranules(source, seen)
        : `${shownUrl(source.location)} has no item over the region ${describeDates(source)}. Check the boundary, or change --from or --to.`,
  };
}

function searchCatalog(query: CatalogQuery, endpoints: Endpoint[], access: Access): Catalog {
  const documents: Documents = async function* (since, _isNear, only) {
    const search = new Search(endpoints, access, query.sampleOnly);
    for await (const page of search.pages(only ?? [datesOf(narrowed(query.source, since))], searchBoxes(query.shape))) {
      yield [page];
    }
  };
  return stacCatalog(query, documents, true);
}

export function openPreset(query: CatalogQuery, { collections }: Preset): Catalog {
  const endpoint: Endpoint = { href: planetaryComputerSearch(), method: "POST", collections };
  return searchCatalog(query, [endpoint], query.source.access ?? {});
}

/** None for a collection that is no part of an API. */
function endpointsOf(collection: StacDocument): Endpoint[] {
  const { href } = collection.listing;
  const address = shownUrl(href);
  const items = linksOf(collection, "items")
    .map((link): Endpoint => ({ href: resolveHref(link.href, href), method: "GET" }))
    .filter((endpoint) => isHttp(endpoint.href) && URL.canParse(endpoint.href));
  const isStatic = items.length === 0 && linksOf(collection, "item", "child").length > 0;
  if (isStatic || !isHttp(href) || !COLLECTION_PATH.test(address) || address.endsWith(".json")) {
    return items;
  }
  const search = { href: address.replace(COLLECTION_PATH, "/search"), collections: [collection.id] };
  return [{ ...search, method: "POST" }, ...items, { ...search, method: "GET" }];
}

/** A search that the user has written out cannot be split, so all that can be done if it breaks off is to say so. */
async function* givenPages(first: StacDocument, href: string): AsyncIterable<StacDocument[]> {
  let listed = 0;
  for await (const page of pagesFrom(first, { href, method: "GET" })) {
    listed += page.features?.length ?? 0;
    yield [page];
  }
  const matched = matchedBy(first) ?? 0;
  if (mayHoldSecret(href) && matched > listed) {
    throw new InputError(
      `${shownUrl(href)} gives ${listed} of its ${matched} items, and no link to the rest. Add its collection as the source.`,
    );
  }
}

export function openStac(query: CatalogQuery, listing: Listing): Catalog {
  const location = shownUrl(query.source.location);
  const root = parseStac(listing);
  if (root.features || root.type === "Feature") {
    return stacCatalog(query, () => givenPages(root, query.source.location));
  }
  const endpoints = endpointsOf(root);
  if (endpoints.length > 0) {
    return searchCatalog(query, endpoints, listing.access);
  }
  if (linksOf(root, "search").length > 0 || /\/collections\/?$/.test(location)) {
    const example = `${location.replace(/(\/collections)?\/?$/, "")}/collections/ID`;
    throw new InputError(`${location} is a whole STAC API: give one of its collections, as ${example}.`);
  }
  return stacCatalog(query, (since, isNear) => walk(root, isNear, since));
}
