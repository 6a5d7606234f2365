import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { InputError, messageOf } from "../../../../core/errors.ts";
import { inBatches } from "../../../../core/groups.ts";
import type { Connection } from "../../../../platform/postgres/database.ts";
import { appliedMigrations } from "../../../../platform/postgres/migrate.ts";
import type { TileStore } from "../../../../platform/store/store.ts";
import { copyOut, readSequences } from "../../sql/copy.ts";
import { listNamedPacks } from "../../sql/packs.ts";
import { findFilledTable, listTables, type Table } from "../../sql/tables.ts";
import { announceBackup } from "../../sql/upkeep.ts";
import { type Entry, writeArchive } from "./archive.ts";
import { FORMAT_VERSION, MANIFEST, type Manifest, STORE, TABLES } from "./manifest.ts";

/** A tar entry begins with its size, so a table is cut into parts that fit in memory. */
const PART_BYTES = 8 * 2 ** 20;

/** Hides some of the latency of S3, for at most 128 MB. */
const PACKS_AT_ONCE = 8;

async function* tableEntries({ client }: Connection, table: Table): AsyncGenerator<Entry, void> {
  let chunks: Buffer[] = [];
  let size = 0;
  let part = 0;
  const entry = async (): Promise<Entry> => ({
    name: `${TABLES}${table.name}/${++part}.gz`,
    bytes: await promisify(gzip)(Buffer.concat(chunks), { level: 1 }),
  });
  for await (const chunk of copyOut(client, table)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= PART_BYTES) {
      yield await entry();
      chunks = [];
      size = 0;
    }
  }
  if (size > 0) {
    yield await entry();
  }
}

async function packEntry(store: TileStore, key: string): Promise<Entry> {
  const bytes = await store.get(key).catch((error) => {
    throw new InputError(
      `No backup was made, as the stored file ${key} cannot be read (${messageOf(error)}). Check LEAFWATCH_STORE.`,
    );
  });
  return { name: STORE + key, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) };
}

async function* entriesOf(connection: Connection, store: TileStore): AsyncGenerator<Entry, void> {
  if (!(await findFilledTable(connection))) {
    throw new InputError("There is nothing to back up: check --data, LEAFWATCH_DATA or DATABASE_URL.");
  }
  // Before the snapshot, so that every pack that it names stays until the connection ends.
  await announceBackup(connection);
  await connection.rows("begin isolation level repeatable read read only");
  const manifest: Manifest = {
    format: FORMAT_VERSION,
    id: randomUUID(),
    createdAt: new Date().toISOString(),
    migrations: await appliedMigrations(connection.client),
    tables: await listTables(connection),
    sequences: await readSequences(connection),
  };
  yield { name: MANIFEST, bytes: Buffer.from(JSON.stringify(manifest, null, 2)) };
  for (const table of manifest.tables) {
    yield* tableEntries(connection, table);
  }
  const packs = await listNamedPacks(connection);
  await connection.rows("commit");
  for (const keys of inBatches([...packs].sort(), PACKS_AT_ONCE)) {
    yield* await Promise.all(keys.map((key) => packEntry(store, key)));
  }
}

/** The bytes of an archive of one moment, whatever is running meanwhile. Close the connection afterwards. */
export function backUp(connection: Connection, store: TileStore): AsyncGenerator<Uint8Array, void> {
  return writeArchive(entriesOf(connection, store));
}
