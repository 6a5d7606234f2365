/** Copies the live records out of packs that are mostly dead. The collector then removes those packs. */
import { posix } from "node:path";
import { groupBy, inWeightedBatches } from "../../../core/groups.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { PackWriter, payloadOf, type Slice } from "../../../platform/store/pack.ts";
import type { StoredFile, TileStore } from "../../../platform/store/store.ts";
import { listRecordsInPacks, moveRecords, type StoredRecord } from "../sql/records.ts";
import { countCollections } from "../sql/upkeep.ts";
import { queueRepairs } from "./repair.ts";
import { checkPack, identifyDamage } from "./verify.ts";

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

interface Copies {
  moves: (StoredRecord & { to: Slice })[];
  damaged: Slice[];
}

/** Each pack is read once. Nothing is copied out of one that has a damaged record. */
async function copyRecords(store: TileStore, records: StoredRecord[]): Promise<Copies> {
  const copies: Copies = { moves: [], damaged: [] };
  for (const [folder, ofFolder] of groupBy(records, ({ slice }) => posix.dirname(slice.pack))) {
    const writer = new PackWriter(store, `${folder}/`, { cold: true });
    for (const [pack, ofPack] of groupBy(ofFolder, ({ slice }) => slice.pack)) {
      const slices = ofPack.map(({ slice }) => slice);
      const { bytes, damaged } = await checkPack(store, pack, slices);
      if (!bytes || damaged.length > 0) {
        copies.damaged = copies.damaged.concat(damaged);
        continue;
      }
      for (const record of ofPack) {
        const { offset, length, origin = [pack, offset] } = record.slice;
        // A copy, so that the writer does not keep the whole of each dead pack in memory.
        const payload = new Uint8Array(payloadOf(bytes.subarray(offset, offset + length)));
        copies.moves.push({ ...record, to: { ...(await writer.add(payload)), origin } });
      }
    }
    await writer.flush();
  }
  return copies;
}

async function compactSome(database: Database, store: TileStore, layerId: number, packs: string[]): Promise<void> {
  const collections = await countCollections(database, layerId);
  // A checkpoint's packs are its own, and are removed with it.
  const records = (await listRecordsInPacks(database, layerId, packs)).filter(({ kind }) => kind !== "checkpoint");
  const { moves, damaged } = await copyRecords(store, records);
  for (const damage of await identifyDamage(database, damaged)) {
    await database.transaction((sql) => queueRepairs(sql, damage, ({ listed }) => listed));
  }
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
