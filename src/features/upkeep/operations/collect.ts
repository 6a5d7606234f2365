/**
 * Removes the packs that no row names: those of replaced weeks and granules, of work that never committed, and those
 * that it has compacted.
 */
import { TransientError } from "../../../core/errors.ts";
import { inBatches } from "../../../core/groups.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { listNamedPacks } from "../sql/packs.ts";
import { invalidateRunningJobs, isBackupRunning, listStoreFolders, type StoreFolder } from "../sql/upkeep.ts";
import { claimStore, readOthersClaims } from "./claims.ts";
import { compact, isMostlyDead, type NamedPack } from "./compact.ts";

/** Longer than any read of a replaced pack, and than any batch, so that sound work is seldom done twice. */
export const GRACE_HOURS = 24;

const HOUR_MS = 3_600_000;

/** An interruption is noticed between batches. */
const REMOVALS_AT_ONCE = 256;

/** `.part` is the draft of a writer that was killed. Any other file is not ours to judge. */
const PACK = /\.pack(\.part)?$/;

export interface CollectOptions {
  graceHours?: number;
  dryRun?: boolean;
  /** Discards other databases' claims to this one's folders. */
  takeOver?: boolean;
  signal?: AbortSignal;
}

export interface Collection {
  /** Removed, or in a dry run due to be. */
  files: number;
  /** Folders that were left alone, as another database claims them too. */
  contested: number;
}

export const CONTESTED =
  "A copy of this database has used the same tile store, so their common layers were left alone. If that copy is gone for good, run `leafwatch collect --take-over`.";

async function uncontested(
  database: Database,
  store: TileStore,
  folders: StoreFolder[],
  { takeOver, dryRun }: CollectOptions,
): Promise<StoreFolder[]> {
  const own = new Set(folders.map((folder) => folder.storePrefix));
  const rivals = [...(await readOthersClaims(database, store))].filter(([, claimed]) =>
    claimed.some((prefix) => own.has(prefix)),
  );
  if (takeOver && !dryRun) {
    await store.remove(rivals.map(([key]) => key));
  }
  const contested = new Set(takeOver ? [] : rivals.flatMap(([, claimed]) => claimed));
  return folders.filter((folder) => !contested.has(folder.storePrefix));
}

/** A folder's packs that are past the grace, and that no row names or that are mostly dead. */
interface Candidates extends StoreFolder {
  keys: string[];
  mostlyDead: NamedPack[];
}

async function findCandidates(
  database: Database,
  store: TileStore,
  folders: StoreFolder[],
  { graceHours = GRACE_HOURS, signal }: CollectOptions,
): Promise<Candidates[]> {
  const latest = Date.now() - graceHours * HOUR_MS;
  const named = await listNamedPacks(database);
  const candidates = folders.map((folder): Candidates => ({ ...folder, keys: [], mostlyDead: [] }));
  for (const { storePrefix, keys, mostlyDead } of candidates) {
    for await (const file of store.list(storePrefix)) {
      signal?.throwIfAborted();
      const pack = { ...file, liveBytes: named.get(file.key) ?? 0 };
      if (PACK.test(file.key) && file.modified.getTime() <= latest && (!named.has(file.key) || isMostlyDead(pack))) {
        keys.push(file.key);
        mostlyDead.push(...(named.has(file.key) ? [pack] : []));
      }
    }
  }
  return candidates.filter(({ keys }) => keys.length > 0);
}

/**
 * Safety rests on no clock. Whoever wrote a listed pack had taken its job before the listing. That work is then
 * outdated, so a pack that is still unnamed afterwards never will be named, however long its writer was frozen.
 */
export async function collect(database: Database, store: TileStore, options: CollectOptions = {}): Promise<Collection> {
  const all = await listStoreFolders(database);
  const folders = await uncontested(database, store, all, options);
  const contested = all.length - folders.length;
  const candidates = await findCandidates(database, store, folders, options);
  const keys = candidates.flatMap((folder) => folder.keys);
  if (options.dryRun || keys.length === 0) {
    return { files: keys.length, contested };
  }
  for (const { layerId, mostlyDead } of candidates) {
    if (layerId !== null) {
      await compact(database, store, layerId, mostlyDead, options.signal);
      await invalidateRunningJobs(database, layerId);
    }
  }
  const named = await listNamedPacks(database);
  // A backup that begins after this look sees none of the unnamed packs.
  if (await isBackupRunning(database)) {
    throw new TransientError("A backup is being made, so no stored file was removed. Try again when it is done.");
  }
  await claimStore(database, store);
  const unnamed = keys.filter((key) => !named.has(key));
  for (const batch of inBatches(unnamed, REMOVALS_AT_ONCE)) {
    options.signal?.throwIfAborted();
    await store.remove(batch);
  }
  return { files: unnamed.length, contested };
}

/** A store for whoever removes packs after committing. During a backup it leaves them, to be collected later. */
export function backupSafeStore(store: TileStore, database: Database): TileStore {
  return {
    ...store,
    async remove(keys): Promise<void> {
      if (keys.length > 0 && !(await isBackupRunning(database))) {
        await store.remove(keys);
      }
    },
  };
}
