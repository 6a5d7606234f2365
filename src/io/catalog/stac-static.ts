/** Walks a static catalog: plain files that link to their children and items. */
import { InputError } from "../../core/errors.ts";
import { inBatches } from "../../core/groups.ts";
import { type Day, dayOfYear, parseDay } from "../../core/week.ts";
import { readListing, resolveHref } from "./links.ts";
import { linksOf, parseStac, type StacDocument } from "./stac-document.ts";

/** The documents are small, so the time goes in round trips, which overlap. */
const DOCUMENTS_AT_ONCE = 16;

/** Each costs a request at every sweep, so a larger catalog needs an API. */
const MOST_DOCUMENTS = 100_000;

/** With so many documents failing, their host is taken to be away. */
const MOST_TRANSIENT_FAULTS = 16;

/** The date in an item's file name, as Landsat, Sentinel-2 and MODIS write it. */
function dayInName(href: string): Day | undefined {
  const name = href.split(/[/\\]/).at(-1) ?? "";
  const [, year, ordinal] = /\.A(\d{4})(\d{3})\./.exec(name) ?? [];
  const date = /(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?!\d)/.exec(name);
  return year ? dayOfYear(Number(year), Number(ordinal)) : parseDay(date?.slice(1).join("-") ?? "");
}

/** Gives the items in batches. It enters no collection that is not `wanted`, and no item named for a day before `since`. */
export async function* walk(
  root: StacDocument,
  wanted: (bbox: number[] | undefined) => boolean,
  since: Day | undefined,
): AsyncIterable<StacDocument[]> {
  const seen = new Set([root.listing.href]);
  const parents = [root];
  const faults: unknown[] = [];
  for (let parent = parents.pop(); parent; parent = parents.pop()) {
    const { listing } = parent;
    const { href: base, access } = listing;
    const hrefs = linksOf(parent, "child", "item")
      .filter(({ rel, href }) => rel === "child" || !since || (dayInName(href) ?? since) >= since)
      .map(({ href }) => resolveHref(href, base))
      .filter((href) => !seen.has(href) && seen.add(href));
    if (seen.size > MOST_DOCUMENTS) {
      throw new InputError(
        `${root.listing.name} links to over ${MOST_DOCUMENTS.toLocaleString("en")} documents: give one of its children.`,
      );
    }
    for (const some of inBatches(hrefs, DOCUMENTS_AT_ONCE)) {
      const reads = await Promise.allSettled(
        some.map(async (href) => parseStac(await readListing({ href, access }, listing))),
      );
      const found = reads.flatMap((read) => (read.status === "fulfilled" ? [read.value] : []));
      faults.push(...reads.flatMap((read) => (read.status === "rejected" ? [read.reason] : [])));
      parents.push(...found.filter(({ type, extent }) => type !== "Feature" && wanted(extent?.spatial.bbox[0])));
      yield found.filter(({ type }) => type === "Feature");
      const transient = faults.filter((fault) => !(fault instanceof InputError));
      if (transient.length >= MOST_TRANSIENT_FAULTS) {
        throw transient[0];
      }
    }
  }
  // A dead or failing link keeps no other item out, but the listing is not complete.
  if (faults.length > 0) {
    throw faults.find((fault) => !(fault instanceof InputError)) ?? faults[0];
  }
}
