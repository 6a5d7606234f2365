/** Checks stored records against their checksums. */
import pLimit from "p-limit";
import { releaseBuffer } from "../../../core/buffer-pool.ts";
import { groupBy } from "../../../core/groups.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { damagedFileOf } from "../../../platform/store/damage.ts";
import { damagedIn, readSlice, type Slice } from "../../../platform/store/pack.ts";
import type { ByteRange, TileStore } from "../../../platform/store/store.ts";
import { type Layer, loadLayer } from "../../regions/sql/layers.ts";
import { listRecordsInPacks, type StoredRecord } from "../sql/records.ts";
import { listStoreFolders } from "../sql/upkeep.ts";

/** Hides some of the latency of S3, for at most 128 MB. */
export const PACKS_AT_ONCE = 8;

export interface CheckedPack {
  /** Undefined if it is missing. */
  bytes?: Uint8Array;
  damaged: Slice[];
}

export interface LayerDamage {
  layer: Layer;
  records: StoredRecord[];
}

function unlessDamaged<Value>(reading: Promise<Value>): Promise<Value | undefined> {
  return reading.catch((error) => (damagedFileOf(error) ? undefined : Promise.reject(error)));
}

/** Only the records that rows name count. The rest of a pack is dead, and may be as damaged as it likes. */
export function checkBytes(pack: string, bytes: Uint8Array | undefined, records: ByteRange[]): CheckedPack {
  const damaged = bytes ? damagedIn(bytes, records) : records;
  return { bytes, damaged: damaged.map(({ offset, length }) => ({ pack, offset, length })) };
}

/** It rejects if the store is away, which is no damage. */
export async function checkPack(store: TileStore, pack: string, records: ByteRange[]): Promise<CheckedPack> {
  return checkBytes(pack, await unlessDamaged(store.get(pack)), records);
}

/** Reads each pack whole, and gives the damaged slices. */
export async function checkPacks(
  store: TileStore,
  packs: Map<string, ByteRange[]>,
  onChecked?: () => void,
): Promise<Slice[]> {
  const found = await pLimit(PACKS_AT_ONCE).map(packs, async ([pack, records]) => {
    const { damaged } = await checkPack(store, pack, records);
    onChecked?.();
    return damaged;
  });
  return found.flat();
}

/** Reads each record by itself, which is cheaper where they are a small part of their packs. Gives the damaged ones. */
export async function checkRecords(store: TileStore, records: StoredRecord[]): Promise<StoredRecord[]> {
  const isSound = await pLimit(PACKS_AT_ONCE).map(records, ({ slice }) =>
    unlessDamaged(
      readSlice(store, slice).then((payload) => {
        releaseBuffer(payload);
        return true;
      }),
    ),
  );
  return records.filter((_, at) => !isSound[at]);
}

export function slicesByPack(records: StoredRecord[]): Map<string, Slice[]> {
  return groupBy(
    records.map(({ slice }) => slice),
    ({ pack }) => pack,
  );
}

/** What the damaged slices are. One that no row names any more is left out: it was replaced and removed meanwhile. */
export async function identifyDamage(sql: Sql, slices: Slice[]): Promise<LayerDamage[]> {
  const keyOf = ({ pack, offset }: Slice): string => `${offset} ${pack}`;
  const damaged = new Set(slices.map(keyOf));
  const packs = [...new Set(slices.map(({ pack }) => pack))];
  const found: LayerDamage[] = [];
  for (const { layerId, storePrefix } of await listStoreFolders(sql)) {
    const own = packs.filter((pack) => pack.startsWith(storePrefix));
    if (layerId !== null && own.length > 0) {
      const records = (await listRecordsInPacks(sql, layerId, own)).filter(({ slice }) => damaged.has(keyOf(slice)));
      found.push(...(records.length > 0 ? [{ layer: await loadLayer(sql, layerId), records }] : []));
    }
  }
  return found;
}
