import { isDeepStrictEqual } from "node:util";
import type { Shape } from "../../../core/geo/geometry.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Asset, Granule } from "../../../core/products/granule.ts";
import { infraredRoles, missingRoles, ndviRoles } from "../../../core/products/names.ts";
import type { Product } from "../../../core/products/product.ts";
import { productOf } from "../../../core/products/table.ts";
import { weekOf } from "../../../core/week.ts";
import { openCatalog } from "../../../io/catalog/open.ts";
import { shownUrl } from "../../../io/net/url.ts";
import { beginBackfill } from "../../../platform/jobs/backfills.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { ensureLayer, loadLayer } from "../../regions/sql/layers.ts";
import { loadBoundary } from "../../regions/sql/regions.ts";
import { findLastWeek } from "../sql/granule-counts.ts";
import { type FoundGranule, findGranules, type GranuleRow, saveGranules, updateListing } from "../sql/granules.ts";
import { type OnObservationsChanged, redateGranule } from "../sql/observations.ts";
import type { Source } from "../sql/sources.ts";
import type { PollScope } from "./poll-scope.ts";
import { recordUnlisted } from "./unlisted.ts";

/** Granules of one layer that have changed only in bands that NDVI does not use. */
export interface ChangedBands {
  layerId: number;
  granuleIds: number[];
  /** Those among them that have a new infrared band, as they were known before. */
  infrared: GranuleRow[];
}

/** They queue the work of later stages, under the layer's lock. */
export interface ListingFollowers {
  onBandsChanged(sql: Sql, changed: ChangedBands): Promise<unknown>;
  onObservationsChanged: OnObservationsChanged;
}

/** Granules reach their catalogs up to some weeks late. One this far behind a layer's newest is part of its history. */
export const FRESH_WEEKS = 13;

type Step = "keep" | "relist" | "queue";

type Aspect = (asset: Asset) => Asset;

const WHOLE: Aspect = (asset) => asset;

/** Another way of reaching the same file changes no result, though it may mend a failure. A query is such a way. */
const FILE_ALONE: Aspect = (asset) => ({ ...asset, href: shownUrl(asset.href), access: undefined });

function changedIn(roles: string[], listing: Granule, known: GranuleRow, aspect: Aspect = WHOLE): boolean {
  // Through JSON, as the known listing has been, which drops fields that are undefined.
  const plain = (asset: Asset | undefined): unknown => asset && JSON.parse(JSON.stringify(aspect(asset)));
  return roles.some((role) => !isDeepStrictEqual(plain(listing.assets[role]), plain(known.listing.assets[role])));
}

/** A band that arrived or changed, and not one that is gone or only stands in for one that is. */
function hasNewInfrared(listing: Granule, known: GranuleRow): boolean {
  const lostBand = infraredRoles(known.listing).some((role) => !listing.assets[role]);
  return !lostBand && changedIn(infraredRoles(listing), listing, known, FILE_ALONE);
}

function hasChangedBands(listing: Granule, known: GranuleRow): boolean {
  return changedIn(Object.keys(listing.assets), listing, known);
}

function stepFor(listing: Granule, product: Product, known: GranuleRow | undefined): Step {
  if (!known) {
    return "queue";
  }
  // Nearly every granule of nearly every poll, which would otherwise cost several times as much.
  if (isDeepStrictEqual(listing, known.listing)) {
    return "keep";
  }
  const roles = ndviRoles(listing, product);
  // History outlives its files: a stored granule is not done again just because some of them are gone.
  if (known.storedRevision !== null && missingRoles(listing, product).length > 0) {
    return "keep";
  }
  const lostFiles = roles.length < ndviRoles(known.listing, product).length;
  const aspect = known.state === "done" || known.state === "outside" ? FILE_ALONE : WHOLE;
  if (
    changedIn(roles, listing, known, aspect) ||
    // Its pixels are read again too, as a catalog may keep one item for whatever is newest.
    listing.day !== known.listing.day ||
    listing.version !== known.listing.version ||
    (lostFiles && known.state !== "done") ||
    // Work that is under way has the old listing, and would store its tiles without the new band.
    ((known.state === "pending" || known.state === "failed") && hasNewInfrared(listing, known))
  ) {
    return "queue";
  }
  const differs = hasChangedBands(listing, known) || listing.itemId !== known.listing.itemId;
  return !lostFiles && differs ? "relist" : "keep";
}

function waitsFor(listing: Granule, product: Product): string | null {
  const missing = missingRoles(listing, product);
  return missing.length > 0 ? `No file yet for: ${missing.join(", ")}.` : null;
}

async function relist(
  sql: Sql,
  layerId: number,
  granules: { listing: Granule; row: GranuleRow }[],
  { onBandsChanged }: ListingFollowers,
): Promise<void> {
  await lockLayer(sql, layerId);
  for (const { listing, row } of granules) {
    await updateListing(sql, row.id, listing);
  }
  await onBandsChanged(sql, {
    layerId,
    granuleIds: granules.filter(({ listing, row }) => hasChangedBands(listing, row)).map(({ row }) => row.id),
    infrared: granules.filter(({ listing, row }) => hasNewInfrared(listing, row)).map(({ row }) => row),
  });
}

/** They are a backfill if they are the layer's first, or reach back well before its newest. */
async function queueGranules(sql: Sql, source: Source, layerId: number, found: FoundGranule[]): Promise<void> {
  const lastWeek = await findLastWeek(sql, layerId);
  const weeks = found.filter(({ waitsFor }) => !waitsFor).map(({ listing }) => weekOf(listing.day));
  if (weeks.length > 0 && (lastWeek === 0 || Math.min(...weeks) < Math.max(lastWeek, ...weeks) - FRESH_WEEKS)) {
    await beginBackfill(sql, { id: layerId, regionId: source.regionId });
  }
  await saveGranules(sql, source, layerId, found);
}

async function redate(
  sql: Sql,
  found: FoundGranule[],
  known: Map<string, GranuleRow>,
  { onObservationsChanged }: ListingFollowers,
): Promise<void> {
  for (const { listing } of found) {
    const row = known.get(listing.name);
    if (row && row.listing.day !== listing.day) {
      await redateGranule(sql, await loadLayer(sql, row.layerId), row, listing, onObservationsChanged);
    }
  }
}

/** Compares one page of a source's listing with what is known, and records and queues the differences. */
async function recordListing(
  database: Database,
  source: Source,
  granules: Granule[],
  followers: ListingFollowers,
): Promise<void> {
  const byName = new Map(granules.map((granule) => [granule.name, granule]));
  const known = new Map((await findGranules(database, source.id, [...byName.keys()])).map((row) => [row.name, row]));
  for (const [id, listings] of groupBy(byName.values(), (granule) => granule.product)) {
    const product = productOf({ product: id, definition: source.definition });
    const steps = groupBy(listings, (listing) => stepFor(listing, product, known.get(listing.name)));
    const queued = (steps.get("queue") ?? []).map((listing) => ({ listing, waitsFor: waitsFor(listing, product) }));
    if (queued.length > 0) {
      await database.transaction(async (sql) => {
        const layerId = await ensureLayer(sql, source.regionId, id, source.definition);
        await redate(sql, queued, known, followers);
        await queueGranules(sql, source, layerId, queued);
      });
    }
    const relisted = (steps.get("relist") ?? []).map((listing) => ({
      listing,
      row: known.get(listing.name) as GranuleRow,
    }));
    for (const [layerId, ofLayer] of groupBy(relisted, ({ row }) => row.layerId)) {
      await database.transaction((sql) => relist(sql, layerId, ofLayer, followers));
    }
  }
}

/** Records a source's granules page by page. It rejects if any page went unread. */
export async function listSource(
  database: Database,
  source: Source,
  { since, dates }: PollScope,
  followers: ListingFollowers,
): Promise<void> {
  const shape = async (): Promise<Shape> => (await loadBoundary(database, source.regionId)).shape;
  const catalog = await openCatalog(source, shape);
  const names = new Set<string>();
  for await (const page of catalog.list(since, dates)) {
    // The first of two items with one name stands, or each poll would swap them and do the granule again.
    const fresh = page.filter(({ name }) => !names.has(name) && names.add(name));
    await recordListing(database, source, fresh, followers);
  }
  if (catalog.listsAll || (since === undefined && dates === undefined)) {
    await recordUnlisted(database, source, [...names], followers.onObservationsChanged);
  }
}
