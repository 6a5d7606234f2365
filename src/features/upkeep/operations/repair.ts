/** Has damaged records made again: observations from their source, and the rest from the observations. */
import type { Logger } from "pino";
import type { Tile } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Week } from "../../../core/week.ts";
import { counted, printable } from "../../../core/wording.ts";
import { beginBackfill } from "../../../platform/jobs/backfills.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { changeJob } from "../../change/sql/jobs.ts";
import { FRESH_WEEKS } from "../../ingest/operations/listing.ts";
import { findLastWeek } from "../../ingest/sql/granule-counts.ts";
import { requeueGranules } from "../../ingest/sql/granules.ts";
import { queueObjectsOfGranules } from "../../objects/sql/jobs.ts";
import { type Layer, loadLayer } from "../../regions/sql/layers.ts";
import {
  countRepairs,
  dropCheckpoints,
  listLayersWithMarks,
  listMarkedRecords,
  listRecordsInPacks,
  listRecordsOfTile,
  type MarkedGranule,
  markObservations,
  type StoredRecord,
  unmarkObservations,
} from "../sql/records.ts";
import { listStoreFolders } from "../sql/upkeep.ts";
import { checkPacks, checkRecords, identifyDamage, type LayerDamage, slicesByPack } from "./verify.ts";

/** A store that spoils whatever it is given must not have the source asked without end. Further tries are daily. */
const PROMPT_REPAIRS = 3;

type IsWorthReading = (granule: MarkedGranule) => boolean;

async function queueReplays(sql: Sql, layer: Layer, spans: { tile: Tile; week: Week }[]): Promise<void> {
  const earliest = (ofTile: { week: Week }[]): Week => Math.min(...ofTile.map(({ week }) => week));
  const byTile = [...groupBy(spans, ({ tile }) => tile)];
  await queueJobs(
    sql,
    byTile.map(([tile, ofTile]) => changeJob(layer, tile, earliest(ofTile))),
  );
}

/** Call it in a transaction. */
export async function queueRepairs(
  sql: Sql,
  { layer, records }: LayerDamage,
  isWorthReading: IsWorthReading = () => true,
): Promise<void> {
  await lockLayer(sql, layer.id);
  const observed = records.filter(({ granuleId }) => granuleId !== null);
  const computed = records.filter(({ granuleId }) => granuleId === null);
  const granules = (await markObservations(sql, layer.id, observed)).filter(
    (one) => !one.underWay && isWorthReading(one),
  );
  const lastWeek = await findLastWeek(sql, layer.id);
  if ([...granules, ...computed].some(({ week }) => week < lastWeek - FRESH_WEEKS)) {
    await beginBackfill(sql, layer);
  }
  const ids = granules.map(({ id }) => id);
  await countRepairs(sql, ids);
  await requeueGranules(sql, layer, ids);
  await dropCheckpoints(
    sql,
    layer.id,
    computed.filter(({ kind }) => kind === "checkpoint"),
  );
  await queueReplays(sql, layer, computed);
}

/** Damage seldom comes alone, so one of the pack's tiles is checked too, with the whole of each pack that this shows up. */
async function findDamageAround(sql: Sql, store: TileStore, pack: string): Promise<LayerDamage[]> {
  const layerId = (await listStoreFolders(sql)).find(({ storePrefix }) => pack.startsWith(storePrefix))?.layerId;
  const [first] = layerId ? await checkRecords(store, await listRecordsInPacks(sql, layerId, [pack])) : [];
  if (!layerId || !first) {
    return [];
  }
  const ofTile = await checkRecords(store, await listRecordsOfTile(sql, layerId, first.tile));
  const inPacks = await listRecordsInPacks(sql, layerId, [...slicesByPack(ofTile).keys()]);
  return identifyDamage(sql, await checkPacks(store, slicesByPack(inPacks)));
}

/** Searches under way, so that a process makes one for a pack however many readers meet it. */
const searches = new Map<string, Promise<boolean>>();

/** For a pack that a reader has found damaged. False if it is sound after all, or no row names it any more. */
export function repairPack(
  { database, store, log }: { database: Database; store: TileStore; log: Logger },
  pack: string,
): Promise<boolean> {
  async function search(): Promise<boolean> {
    const [damage] = await findDamageAround(database, store, pack);
    if (damage) {
      await database.transaction((sql) => queueRepairs(sql, damage, ({ repairs }) => repairs < PROMPT_REPAIRS));
      const what = `${counted(damage.records.length, "stored record")} of "${printable(damage.layer.regionName)}"`;
      log.warn({ pack, records: damage.records.length }, `Found ${what} damaged or missing, to be made again.`);
    }
    return damage !== undefined;
  }
  const result = searches.get(pack) ?? search().finally(() => searches.delete(pack));
  searches.set(pack, result);
  return result;
}

/**
 * Looks again at the observations that are marked as damaged. Those whose files have been put back count again, and the
 * others are read again if their source lists them. Gives the number that were sound.
 */
export async function recheckMarked(database: Database, store: TileStore): Promise<number> {
  const keyOf = ({ granuleId, tile }: StoredRecord): string => `${granuleId} ${tile}`;
  let mended = 0;
  for (const layerId of await listLayersWithMarks(database)) {
    const layer = await loadLayer(database, layerId);
    const marked = await listMarkedRecords(database, layerId);
    const damaged = await checkRecords(store, marked);
    const stillDamaged = new Set(damaged.map(keyOf));
    const sound = marked.filter((record) => record.kind === "ndvi" && !stillDamaged.has(keyOf(record)));
    await database.transaction(async (sql) => {
      await queueRepairs(sql, { layer, records: damaged }, ({ listed }) => listed);
      await queueReplays(sql, layer, await unmarkObservations(sql, layerId, sound));
      await queueObjectsOfGranules(
        sql,
        sound.flatMap(({ granuleId }) => granuleId ?? []),
      );
    });
    mended += sound.length;
  }
  return mended;
}
