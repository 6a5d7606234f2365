/** The database is restored in one transaction, which commits only when every pack is stored and the seal is checked. */
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { InputError, messageOf, TransientError } from "../../../../core/errors.ts";
import { type Connection, withConnection } from "../../../../platform/postgres/database.ts";
import {
  appliedMigrations,
  knownMigrations,
  lockMigrations,
  migrateWithin,
} from "../../../../platform/postgres/migrate.ts";
import type { Settings } from "../../../../platform/settings.ts";
import { openStore } from "../../../../platform/store/open.ts";
import type { Slice } from "../../../../platform/store/pack.ts";
import type { TileStore } from "../../../../platform/store/store.ts";
import { copyIn, dropSchemas, lockTables, refillTables, setSequences } from "../../sql/copy.ts";
import { listNamedRecords } from "../../sql/packs.ts";
import { findFilledTable, listTables } from "../../sql/tables.ts";
import { CLAIMS } from "../claims.ts";
import { queueRepairs } from "../repair.ts";
import { checkBytes, identifyDamage } from "../verify.ts";
import { damaged, type Entry, LARGEST_ENTRY, readArchive } from "./archive.ts";
import { isStoreKey, type Manifest, MISSING, parseManifest, STORE, TABLES } from "./manifest.ts";

interface RestoreState {
  file: string;
  manifest: Manifest;
  /** The next entries, for as long as their names begin so. */
  take(prefix: string): AsyncGenerator<Entry, void>;
  connection: Connection;
  store: TileStore;
  stored: Set<string>;
}

const NOT_EMPTY = "Restore into a new data folder (--data), or an empty DATABASE_URL and LEAFWATCH_STORE.";

/** Leaves the schema, with no rows, as it was when the backup was made. */
async function prepareDatabase({ connection, manifest }: RestoreState): Promise<void> {
  await lockMigrations(connection.client);
  await lockTables(connection);
  const filled = await findFilledTable(connection);
  if (filled) {
    throw new InputError(`The database is not empty: it has ${filled}. ${NOT_EMPTY}`);
  }
  if ((await appliedMigrations(connection.client)).length > manifest.migrations.length) {
    await dropSchemas(connection);
  }
  await migrateWithin(connection.client, manifest.migrations);
}

/** Whether the store holds what a killed restore of the same backup left. Any other file is refused. */
async function isResumed(store: TileStore, mark: string, location: string): Promise<boolean> {
  for await (const { key } of store.list(mark.slice(0, mark.indexOf("/") + 1))) {
    if (key === mark) {
      return true;
    }
  }
  for await (const { key } of store.list("")) {
    if (!key.startsWith(CLAIMS)) {
      throw new InputError(`The tile store ${location} is not empty: it has ${key}. ${NOT_EMPTY}`);
    }
  }
  return false;
}

async function* unzipped(parts: AsyncIterable<Entry>): AsyncGenerator<Uint8Array, void> {
  for await (const { bytes } of parts) {
    yield await promisify(gunzip)(bytes, { maxOutputLength: LARGEST_ENTRY });
  }
}

async function loadTables({ connection, manifest, file, take }: RestoreState): Promise<void> {
  const columnsOf = new Map((await listTables(connection)).map((table) => [table.name, table.columns]));
  await refillTables(connection, async () => {
    for (const table of manifest.tables) {
      if (!table.columns.every((column) => columnsOf.get(table.name)?.includes(column))) {
        throw damaged(file, `its table ${table.name} does not fit its migrations`);
      }
      await copyIn(connection.client, table, unzipped(take(`${TABLES}${table.name}/`)));
    }
  });
  await setSequences(connection, manifest.sequences);
  // Later runs write and remove files under these.
  for (const table of ["layers", "removed_layers"].filter((name) => columnsOf.has(name))) {
    const folders = await connection.rows<{ storePrefix: string }>(`select store_prefix from ${table}`);
    if (!folders.every(({ storePrefix }) => storePrefix.endsWith("/") && isStoreKey(storePrefix.slice(0, -1)))) {
      throw damaged(file, "a layer's folder lies outside the tile store");
    }
  }
}

/** Gives the slices that were damaged or missing when the backup was made. */
async function loadPacks({ connection, store, stored, file, take }: RestoreState): Promise<Slice[]> {
  const unseen = await listNamedRecords(connection);
  const damagedSlices: Slice[][] = [];
  for await (const { name, bytes } of take("")) {
    const folder = name.slice(0, name.indexOf("/") + 1);
    const key = name.slice(folder.length);
    const records = unseen.get(key);
    if (![STORE, MISSING].includes(folder) || !isStoreKey(key) || !records) {
      throw damaged(file, `${name} does not belong in it`);
    }
    unseen.delete(key);
    damagedSlices.push(checkBytes(key, folder === STORE ? bytes : undefined, records).damaged);
    if (folder === STORE) {
      stored.add(key);
      await store.put(key, [bytes]);
    }
  }
  if (unseen.size > 0) {
    throw damaged(file, `it lacks ${unseen.size} of its stored files`);
  }
  return damagedSlices.flat();
}

/** Gives the number of granules that are to be read again. */
async function repairRestored({ connection }: RestoreState, slices: Slice[]): Promise<number> {
  const granuleIds = new Set<number>();
  for (const damage of await identifyDamage(connection, slices)) {
    await queueRepairs(connection, damage);
    for (const { granuleId } of damage.records.filter((record) => record.granuleId !== null)) {
      granuleIds.add(granuleId as number);
    }
  }
  return granuleIds.size;
}

/** Gives the number of granules whose stored records were damaged. */
async function restoreInto(state: RestoreState, location: string): Promise<number> {
  const { connection, store, manifest, stored } = state;
  await connection.rows("begin");
  await prepareDatabase(state);
  const mark = `restoring/${manifest.id}`;
  const resumed = await isResumed(store, mark, location).catch((error) => {
    throw new InputError(messageOf(error));
  });
  await store.put(mark, [Buffer.from(manifest.createdAt)]);
  let damagedGranules: number;
  try {
    await loadTables(state);
    const damagedSlices = await loadPacks(state);
    await migrateWithin(connection.client, await knownMigrations());
    damagedGranules = await repairRestored(state, damagedSlices);
  } catch (error) {
    if (!resumed) {
      // If the store is what failed, the mark stays, and lets the next try in.
      await store
        .remove([...stored])
        .then(() => store.remove([mark]))
        .catch(() => {});
    }
    throw error;
  }
  // Outside the clean-up above: a commit whose answer is lost may have happened.
  await connection.rows("commit");
  await store.remove([mark]);
  return damagedGranules;
}

/** `file` is the input's name in messages. After a fault, or once `signal` aborts, all is as it was. */
export async function restore(
  input: AsyncIterable<Uint8Array>,
  file: string,
  settings: Settings,
  signal?: AbortSignal,
): Promise<{ createdAt: string; packs: number; damagedGranules: number }> {
  const entries = readArchive(input, file);
  const read = async (): Promise<Entry | undefined> => (await entries.next()).value ?? undefined;
  try {
    const manifest = parseManifest(await read(), file, await knownMigrations());
    let next = await read();
    async function* take(prefix: string): AsyncGenerator<Entry, void> {
      for (; next?.name.startsWith(prefix); next = await read()) {
        if (signal?.aborted) {
          throw new TransientError("The restore was stopped, and nothing of it was kept.");
        }
        yield next;
      }
    }
    const store = await openStore(settings.store);
    const stored = new Set<string>();
    const damagedGranules = await withConnection(settings, (connection) =>
      restoreInto({ file, manifest, take, connection, store, stored }, settings.store),
    );
    return { createdAt: manifest.createdAt, packs: stored.size, damagedGranules };
  } finally {
    await entries.return();
  }
}
