/** The URL is the dashboard's state: the path picks a page, and the query holds what is chosen on it. */
import { cell, useCell } from "./cell.ts";

/** A field that is null, undefined or empty is left out. */
export type Query = Record<string, string | number | boolean | null | undefined>;

const address = cell(new URL(location.href));

/** Safari throws past 100 changes of the URL in 10 s, which a dragged slider would reach. */
const WRITE_DELAY_MS = 150;

let pendingWrite: number | undefined;

export function useAddress(): URL {
  return useCell(address);
}

export function useQuery(): URLSearchParams {
  return useAddress().searchParams;
}

export function withQuery(path: string, query: Query): string {
  const url = new URL(path, location.origin);
  for (const [name, value] of Object.entries(query)) {
    if (value === null || value === undefined || value === "") {
      url.searchParams.delete(name);
    } else {
      url.searchParams.set(name, String(value));
    }
  }
  return url.pathname + url.search.replaceAll("%2C", ",");
}

/** The present page with some of its query changed. */
export function hereWith(query: Query): string {
  const { pathname, search } = address.get();
  return withQuery(pathname + search, query);
}

function writeAddress(): void {
  clearTimeout(pendingWrite);
  pendingWrite = undefined;
  history.replaceState(null, "", address.get());
}

/** Changes the query without adding a step to the browser's history. */
export function setQuery(query: Query): void {
  address.set(new URL(hereWith(query), location.origin));
  pendingWrite ??= window.setTimeout(writeAddress, WRITE_DELAY_MS);
}

export function navigate(to: string): void {
  const from = address.get();
  writeAddress();
  history.pushState(null, "", to);
  address.set(new URL(location.href));
  if (from.pathname !== location.pathname) {
    scrollTo(0, 0);
    document.querySelector("main")?.focus({ preventScroll: true });
  }
}

function followLink(event: MouseEvent, isPage: (path: string) => boolean): void {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const modified = event.button !== 0 || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (link && !modified && !event.defaultPrevented && link.origin === location.origin && isPage(link.pathname)) {
    event.preventDefault();
    navigate(link.href);
  }
}

/** Lets plain links to pages, and the Back button, work without a reload. */
export function followLinks(isPage: (path: string) => boolean): void {
  document.addEventListener("click", (event) => followLink(event, isPage));
  addEventListener("popstate", () => address.set(new URL(location.href)));
}

export function regionPath(name: string, ...rest: (string | number)[]): string {
  return ["/regions", encodeURIComponent(name), ...rest].join("/");
}

export function alertPath({ region, id }: { region: string; id: number }): string {
  return regionPath(region, "alerts", id);
}

/** The values of a pattern's `:name` parts, if the path fits it. */
export function matchPath(pattern: string, path: string): Record<string, string> | undefined {
  const [wanted, given] = [pattern, path].map((text) => text.split("/").filter(Boolean));
  if (wanted.length !== given.length || wanted.some((part, at) => !part.startsWith(":") && part !== given[at])) {
    return undefined;
  }
  try {
    return Object.fromEntries(wanted.map((part, at) => [part.slice(1), decodeURIComponent(given[at])]));
  } catch {
    return undefined;
  }
}
