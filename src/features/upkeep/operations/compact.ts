/** Copies the live records out of packs that are mostly dead. The collector then removes those packs. */
import { posix } from "node:path";
import { groupBy, inWeightedBatches } from "../../../core/groups.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { PackWriter, readSlice, type Slice } from "../../../platform/store/pack.ts";
import type { StoredFile, TileStore } from "../../../platform/store/store.ts";
import { listRecordsInPacks, moveRecords, type StoredRecord } from "../sql/records.ts";
import { countCollections } from "../sql/upkeep.ts";
import { queueRepairs } from "./repair.ts";
import { checkPacks, identifyDamage, slicesByPack } from "./verify.ts";

/** So the store holds at most twice what is in use, and no byte is copied more than once for each that is freed. */
const LEAST_LIVE_SHARE = 0.5;

/** One transaction moves the records of about this many bytes. */
const BYTES_AT_ONCE = 64 * 2 ** 20;

export interface NamedPack extends StoredFile {
  liveBytes: number;
}

export function isMostlyDead({ size, liveBytes }: NamedPack): boolean {
  return liveBytes < LEAST_LIVE_SHARE * size;
}

async function copyRecords(store: TileStore, records: StoredRecord[]): Promise<(StoredRecord & { to: Slice })[]> {
  const moves: (StoredRecord & { to: Slice })[] = [];
  for (const [folder, ofFolder] of groupBy(records, ({ slice }) => posix.dirname(slice.pack))) {
    const writer = new PackWriter(store, `${folder}/`, { cold: true });
    for (const record of ofFolder) {
      const { pack, offset, origin = [pack, offset] } = record.slice;
      moves.push({ ...record, to: { ...(await writer.add(await readSlice(store, record.slice))), origin } });
    }
    await writer.flush();
  }
  return moves;
}

async function compactSome(database: Database, store: TileStore, layerId: number, packs: string[]): Promise<void> {
  const collections = await countCollections(database, layerId);
  // A checkpoint's packs are its own, and are removed with it.
  const records = (await listRecordsInPacks(database, layerId, packs)).filter(({ kind }) => kind !== "checkpoint");
  const damaged = await checkPacks(store, slicesByPack(records));
  for (const damage of await identifyDamage(database, damaged)) {
    await database.transaction((sql) => queueRepairs(sql, damage, ({ listed }) => listed));
  }
  const sound = records.filter(({ slice }) => !damaged.some(({ pack }) => pack === slice.pack));
  const moves = await copyRecords(store, sound);
  await database.transaction(async (sql) => {
    await lockLayer(sql, layerId);
    // Another collector may have taken the new packs for rubbish.
    if ((await countCollections(sql, layerId)) === collections) {
      await moveRecords(sql, layerId, moves);
    }
  });
}

export async function compact(
  database: Database,
  store: TileStore,
  layerId: number,
  packs: NamedPack[],
  signal?: AbortSignal,
): Promise<void> {
  for (const some of inWeightedBatches(packs, ({ liveBytes }) => liveBytes / BYTES_AT_ONCE)) {
    signal?.throwIfAborted();
    await compactSome(
      database,
      store,
      layerId,
      some.map(({ key }) => key),
    );
  }
}
