/** An S3 prefix, searched at any depth as a folder is. */
import { InputError } from "../../core/errors.ts";
import { inBatches } from "../../core/groups.ts";
import type { Access } from "../../core/products/access.ts";
import type { Asset, Granule } from "../../core/products/granule.ts";
import { groupFiles } from "../../core/products/names.ts";
import type { Day } from "../../core/week.ts";
import { listObjects, type S3Page } from "../net/s3.ts";
import { splitS3 } from "../net/url.ts";
import { followsLayout, isLayoutFolder, type KeyRange, keyRangesIn } from "./bucket-layout.ts";
import { type Catalog, type CatalogQuery, narrowed, PAGE_SIZE } from "./catalog.ts";
import { describeDates, explainNoGranules, productsOf, withinDates } from "./file-listing.ts";

/** The providers' buckets hold other folders too, with millions of keys of no use here. */
const PROVIDER_BUCKETS = ["usgs-landsat", "modis-pds", "astraea-opendata"];

/** A thousand requests, and some hundred megabytes of memory. */
const MOST_KEYS = 1_000_000;

/** One of Amazon's pages. Other servers' may be too short to hold a whole granule. */
const SAMPLE_KEYS = 1000;

/** A listing is mostly waiting, so several overlap. A batch is held in memory whole. */
const RANGES_AT_ONCE = 8;

/** As in a folder: drafts, resource forks and wastebaskets. */
const HIDDEN = /(^|\/)(\.|__MACOSX\/)/;

/** The first page of a folder's own files and folders. */
async function lookInto(prefix: string, access: Access): Promise<S3Page> {
  for await (const page of listObjects(prefix, access, { byFolder: true })) {
    return page;
  }
  return { files: [], folders: [] };
}

/** The folders of a known layout that the prefix is or holds. None if anything else in it may be imagery. */
async function layoutFolders(prefix: string, access: Access): Promise<string[]> {
  const { folders, files } = await lookInto(prefix, access);
  if (isLayoutFolder(prefix)) {
    return followsLayout(prefix, folders) ? [prefix] : [];
  }
  const known = folders.map((folder) => `${prefix}${folder}/`).filter(isLayoutFolder);
  if (PROVIDER_BUCKETS.includes(splitS3(prefix).bucket)) {
    return known;
  }
  if (known.length < folders.length || files.some(({ href }) => /\.tiff?$/i.test(href))) {
    return [];
  }
  const confirmed = (await Promise.all(known.map((folder) => layoutFolders(folder, access)))).flat();
  return confirmed.length === known.length ? confirmed : [];
}

/** A granule's files may lie on any pages, so all are gathered before any are grouped. */
async function filesIn({ prefix, after, before }: KeyRange, access: Access, sampleOnly: boolean): Promise<Asset[]> {
  const files: Asset[] = [];
  for await (const page of listObjects(prefix, access, { after })) {
    const wanted = page.files.filter(({ href }) => before === undefined || href < prefix + before);
    const shown = wanted.filter(({ href }) => !HIDDEN.test(href.slice(prefix.length)));
    files.push(...shown.map((file) => ({ ...file, access })));
    if (files.length > MOST_KEYS) {
      throw new InputError(`${prefix} holds over ${MOST_KEYS.toLocaleString("en")} files: give a longer prefix.`);
    }
    if ((sampleOnly && files.length >= SAMPLE_KEYS) || wanted.length < page.files.length) {
      break;
    }
  }
  return files;
}

export function openBucket({ source, shape, sampleOnly }: CatalogQuery): Catalog {
  const prefix = source.location.replace(/\/?$/, "/");
  const access = source.access ?? {};
  /** Undefined where a layout spared the listing of everything. */
  let everything: Asset[] | undefined;
  const granulesOf = (files: Asset[]): Granule[] =>
    groupFiles(files, productsOf(source)).filter((granule) => withinDates(source, granule));

  return {
    async *list(since?: Day): AsyncIterable<Granule[]> {
      const folders = await layoutFolders(prefix, access);
      if (folders.length === 0) {
        everything = await filesIn({ prefix }, access, false);
        yield* inBatches(granulesOf(everything), PAGE_SIZE);
      }
      const ranges = folders.flatMap((folder) => keyRangesIn(folder, narrowed(source, since), shape));
      const faults: unknown[] = [];
      for (const some of inBatches(ranges, RANGES_AT_ONCE)) {
        const listings = await Promise.allSettled(some.map((range) => filesIn(range, access, sampleOnly)));
        const files = listings.flatMap((listing) => (listing.status === "fulfilled" ? listing.value : []));
        yield* inBatches(granulesOf(files), PAGE_SIZE);
        faults.push(...listings.flatMap((listing) => (listing.status === "rejected" ? [listing.reason] : [])));
        // A place that cannot be listed keeps no other out, but so many mean that the bucket is away.
        if (faults.length >= RANGES_AT_ONCE) {
          break;
        }
      }
      if (faults.length > 0) {
        throw faults[0];
      }
    },
    explainEmpty: () =>
      everything
        ? explainNoGranules(source, everything)
        : `${source.location} has no granule over the region ${describeDates(source)}: change --from, --to or --product.`,
  };
}
