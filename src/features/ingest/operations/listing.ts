import { isDeepStrictEqual } from "node:util";
import type { Shape } from "../../../core/geo/geometry.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Asset, Granule } from "../../../core/products/granule.ts";
import { infraredRoles, missingRoles, ndviRoles } from "../../../core/products/names.ts";
import type { Product } from "../../../core/products/product.ts";
import { productOf } from "../../../core/products/table.ts";
import { type Day, weekOf } from "../../../core/week.ts";
import { openCatalog } from "../../../io/catalog/open.ts";
import { beginBackfill } from "../../../platform/jobs/backfills.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { ensureLayer } from "../../regions/sql/layers.ts";
import { loadBoundary } from "../../regions/sql/regions.ts";
import { findLastWeek } from "../sql/granule-counts.ts";
import {
  type FoundGranule,
  findGranules,
  forgetUnlisted,
  type GranuleRow,
  saveGranules,
  updateListing,
} from "../sql/granules.ts";
import type { Source } from "../sql/sources.ts";

/** Granules of one layer that have changed only in bands that NDVI does not use. */
export interface ChangedBands {
  layerId: number;
  granuleIds: number[];
  /** Those among them that have a new infrared band, as they were known before. */
  infrared: GranuleRow[];
}

/** Queues the work that follows from a change in bands that NDVI does not use. It runs under the layer's lock. */
type OnBandsChanged = (sql: Sql, changed: ChangedBands) => Promise<unknown>;

/** Granules reach their catalogs up to some weeks late. One this far behind a layer's newest is part of its history. */
export const FRESH_WEEKS = 13;

type Step = "keep" | "relist" | "queue";

function changedIn(roles: string[], listing: Granule, known: GranuleRow, overlooked: Partial<Asset> = {}): boolean {
  // Through JSON, as the known listing has been, which drops fields that are undefined.
  const plain = (asset: Asset): unknown => JSON.parse(JSON.stringify({ ...asset, ...overlooked }));
  return roles.some((role) => !isDeepStrictEqual(plain(listing.assets[role]), plain(known.listing.assets[role])));
}

/** Another way of reaching the same files changes no result, though it may mend a failure. */
const ACCESS: Partial<Asset> = { access: undefined };

/** A band that arrived or changed, and not one that is gone or only stands in for one that is. */
function hasNewInfrared(listing: Granule, known: GranuleRow): boolean {
  const lostBand = infraredRoles(known.listing).some((role) => !listing.assets[role]);
  return !lostBand && changedIn(infraredRoles(listing), listing, known, ACCESS);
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
  const overlooked = known.state === "done" || known.state === "outside" ? ACCESS : {};
  if (
    changedIn(roles, listing, known, overlooked) ||
    listing.version !== known.listing.version ||
    (lostFiles && known.state !== "done") ||
    // Work that is under way has the old listing, and would store its tiles without the new band.
    ((known.state === "pending" || known.state === "failed") && hasNewInfrared(listing, known))
  ) {
    return "queue";
  }
  return !lostFiles && changedIn(Object.keys(listing.assets), listing, known) ? "relist" : "keep";
}

function waitsFor(listing: Granule, product: Product): string | null {
  const missing = missingRoles(listing, product);
  return missing.length > 0 ? `No file yet for: ${missing.join(", ")}.` : null;
}

async function relist(
  sql: Sql,
  layerId: number,
  granules: { listing: Granule; row: GranuleRow }[],
  onBandsChanged: OnBandsChanged,
): Promise<void> {
  await lockLayer(sql, layerId);
  for (const { listing, row } of granules) {
    await updateListing(sql, row.id, listing);
  }
  await onBandsChanged(sql, {
    layerId,
    granuleIds: granules.map(({ row }) => row.id),
    infrared: granules.filter(({ listing, row }) => hasNewInfrared(listing, row)).map(({ row }) => row),
  });
}

/** They are a backfill if they are the layer's first, or reach back well before its newest. */
async function queueGranules(sql: Sql, source: Source, product: string, found: FoundGranule[]): Promise<void> {
  const layerId = await ensureLayer(sql, source.regionId, product, source.definition);
  const lastWeek = await findLastWeek(sql, layerId);
  const weeks = found.filter(({ waitsFor }) => !waitsFor).map(({ listing }) => weekOf(listing.day));
  if (weeks.length > 0 && (lastWeek === 0 || Math.min(...weeks) < Math.max(lastWeek, ...weeks) - FRESH_WEEKS)) {
    await beginBackfill(sql, { id: layerId, regionId: source.regionId });
  }
  await saveGranules(sql, source, layerId, found);
}

/** Compares one page of a source's listing with what is known, and records and queues the differences. */
async function recordListing(
  database: Database,
  source: Source,
  granules: Granule[],
  onBandsChanged: OnBandsChanged,
): Promise<void> {
  const byName = new Map(granules.map((granule) => [granule.name, granule]));
  const known = new Map((await findGranules(database, source.id, [...byName.keys()])).map((row) => [row.name, row]));
  for (const [id, listings] of groupBy(byName.values(), (granule) => granule.product)) {
    const product = productOf({ product: id, definition: source.definition });
    const steps = groupBy(listings, (listing) => stepFor(listing, product, known.get(listing.name)));
    const queued = (steps.get("queue") ?? []).map((listing) => ({ listing, waitsFor: waitsFor(listing, product) }));
    if (queued.length > 0) {
      await database.transaction((sql) => queueGranules(sql, source, id, queued));
    }
    const relisted = (steps.get("relist") ?? []).map((listing) => ({
      listing,
      row: known.get(listing.name) as GranuleRow,
    }));
    for (const [layerId, ofLayer] of groupBy(relisted, ({ row }) => row.layerId)) {
      await database.transaction((sql) => relist(sql, layerId, ofLayer, onBandsChanged));
    }
  }
}

/** Records a source's granules page by page: all of them, or those since a day. It rejects if any page went unread. */
export async function listSource(
  database: Database,
  source: Source,
  since: Day | undefined,
  onBandsChanged: OnBandsChanged,
): Promise<void> {
  const shape = async (): Promise<Shape> => (await loadBoundary(database, source.regionId)).shape;
  const catalog = await openCatalog(source, shape);
  const names = new Set<string>();
  for await (const page of catalog.list(since)) {
    // The first of two items with one name stands, or each poll would swap them and do the granule again.
    const fresh = page.filter(({ name }) => !names.has(name) && names.add(name));
    await recordListing(database, source, fresh, onBandsChanged);
  }
  if (since === undefined) {
    await forgetUnlisted(database, source.id, [...names]);
  }
}
