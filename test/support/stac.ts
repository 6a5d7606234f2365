/** Stand-ins for STAC APIs on loopback, built from what their providers document. */
import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import { vi } from "vitest";
import { FLAT_BOX } from "./scenes.ts";
import { answer, type Seen, type Web } from "./web.ts";

export interface Item {
  type: "Feature";
  id: string;
  collection?: string;
  bbox?: number[];
  properties: Record<string, unknown>;
  assets: Record<string, { href: string } & Record<string, unknown>>;
  links?: object[];
}

export function itemOf(id: string, day: string, hrefs: string[], rest: Partial<Item> = {}): Item {
  const assets = Object.fromEntries(hrefs.map((href) => [basename(href).split("?")[0], { href }]));
  const properties = { datetime: `${day}T10:30:00Z`, ...rest.properties };
  return { type: "Feature", id, collection: "landsat-c2-l2", bbox: FLAT_BOX, assets, ...rest, properties };
}

export function landsatName(day: string, processed = "20260101", place = "199027") {
  return `LC08_L2SP_${place}_${day.replaceAll("-", "")}_${processed}_02_T1`;
}

/** An item whose files would lie in `folder`. */
export function landsatItem(folder: string, day: string, rest: Partial<Item> = {}) {
  const name = landsatName(day);
  return itemOf(
    name,
    day,
    ["SR_B4", "SR_B5", "QA_PIXEL"].map((band) => `${folder}/${name}_${band}.TIF`),
    rest,
  );
}

export interface Query {
  collections?: string[];
  bbox: number[];
  datetime: string;
  limit: number;
  skip: number;
}

function queryOf({ method, url, body }: Seen): Query {
  if (method === "POST") {
    return { limit: 10, skip: 0, ...JSON.parse(body) };
  }
  const { collections, bbox, datetime, limit = 10, skip = 0 } = Object.fromEntries(url.searchParams);
  return {
    collections: collections?.split(","),
    bbox: bbox.split(",").map(Number),
    datetime,
    limit: Number(limit),
    skip: Number(skip),
  };
}

/** By interval, and in the plane with no regard for the antimeridian, as Planetary Computer matches. */
function matches({ collection = "", bbox, properties }: Item, query: Query) {
  const [from, to] = query.datetime.split("/");
  const [west, south, east, north] = query.bbox;
  return (
    (query.collections?.includes(collection) ?? true) &&
    String(properties.start_datetime ?? properties.datetime) <= to &&
    String(properties.end_datetime ?? properties.datetime) >= from &&
    (!bbox || (bbox[0] <= east && bbox[2] >= west && bbox[1] <= north && bbox[3] >= south))
  );
}

/** Serves `items`, newest first, under `root`. `fails` gives the status with which a search is refused, if it is. */
export function serveStac(web: Web, paging: "post" | "merge" | "get" = "post", root = "/stac") {
  const api = {
    items: [] as Item[],
    queries: [] as Query[],
    fails: (_query: Query): number | undefined => undefined,
    /** `cap` cuts every page, `counts` adds `numberMatched`, and only the first `linksUpTo` pages have a link.
     * With `linksPastEnd`, every page that has an item has one. */
    quirks: {} as { order?: string; cap?: number; counts?: boolean; linksUpTo?: number; linksPastEnd?: boolean },
    collection: (id = "landsat-c2-l2") => `${web.origin}${root}/collections/${id}`,
  };
  function nextLink({ url }: Seen, query: Query) {
    const skip = query.skip + query.limit;
    const href = url.origin + url.pathname;
    if (paging === "get") {
      return {
        href: `${href}?${new URLSearchParams(Object.entries({ ...query, skip }).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])))}`,
      };
    }
    return {
      href,
      method: "POST",
      merge: paging === "merge",
      body: paging === "merge" ? { skip } : { ...query, skip },
    };
  }
  web.routes.push((request, response) => {
    const [, id, items] = new RegExp(`^${root}/collections/([^/]+)(/items)?$`).exec(request.url.pathname) ?? [];
    if (id && !items) {
      return answer(response, 200, {
        type: "Collection",
        id,
        links: [{ rel: "items", href: `${api.collection(id)}/items` }],
      });
    }
    if (!items && request.url.pathname !== `${root}/search`) {
      return false;
    }
    const query = queryOf(request);
    api.queries.push(query);
    const found = api.items.filter((item) => matches(item, query));
    const { order = "newest", cap = Infinity, counts, linksUpTo = Infinity, linksPastEnd } = api.quirks;
    const sign = { newest: 1, oldest: -1 }[order] ?? 0;
    found.sort((one, other) => sign * String(other.properties.datetime).localeCompare(String(one.properties.datetime)));
    const limit = Math.min(query.limit, cap);
    const isLinked = found.length > query.skip + (linksPastEnd ? 0 : limit) && query.skip < linksUpTo * limit;
    const links = isLinked ? [{ rel: "next", ...nextLink(request, { ...query, limit }) }] : [];
    const features = found.slice(query.skip, query.skip + limit);
    const page = { type: "FeatureCollection", features, links, numberMatched: counts ? found.length : undefined };
    const failure = api.fails(query);
    return answer(response, failure ?? 200, failure ? {} : page);
  });
  return api;
}

/** The search, the token service and the storage, whose files lie under `/blob/ACCOUNT/CONTAINER`. */
export function servePlanetaryComputer(web: Web) {
  const tokens = { issued: [] as string[], valid: new Set<string>(), lifeMs: 45 * 60_000 };
  web.routes.push(({ url }, response) => {
    const [, container] = /^\/api\/sas\/v1\/token\/(.+)$/.exec(url.pathname) ?? [];
    if (container) {
      const secret = randomUUID();
      tokens.issued.push(secret);
      tokens.valid.add(`${container} ${secret}`);
      return answer(response, 200, {
        token: `sp=rl&sig=${secret}`,
        "msft:expiry": new Date(Date.now() + tokens.lifeMs),
      });
    }
    const [, wanted] = /^\/blob\/([^/]+\/[^/]+)\//.exec(url.pathname) ?? [];
    // Azure quotes the signature in its refusal.
    return (
      wanted &&
      !tokens.valid.has(`${wanted} ${url.searchParams.get("sig")}`) &&
      answer(response, 403, `<Error>${url.search}</Error>`)
    );
  });
  const env = {
    LEAFWATCH_PLANETARY_COMPUTER_URL: web.origin,
    LEAFWATCH_PLANETARY_COMPUTER_STORAGE: `${web.origin}/blob/{account}`,
  };
  for (const [name, value] of Object.entries(env)) {
    vi.stubEnv(name, value);
  }
  return Object.assign(serveStac(web, "post", "/api/stac/v1"), { tokens, env });
}
