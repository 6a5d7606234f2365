import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { InputError, messageOf } from "../../../../core/errors.ts";
import { inBatches } from "../../../../core/groups.ts";
import type { Connection } from "../../../../platform/postgres/database.ts";
import { appliedMigrations } from "../../../../platform/postgres/migrate.ts";
import type { ByteRange, TileStore } from "../../../../platform/store/store.ts";
import { copyOut, readSequences } from "../../sql/copy.ts";
import { listNamedRecords } from "../../sql/packs.ts";
import { findFilledTable, listTables, type Table } from "../../sql/tables.ts";
import { announceBackup } from "../../sql/upkeep.ts";
import { checkPack, PACKS_AT_ONCE } from "../verify.ts";
import { type Entry, writeArchive } from "./archive.ts";
import { FORMAT_VERSION, MANIFEST, type Manifest, MISSING, STORE, TABLES } from "./manifest.ts";

/** A tar entry begins with its size, so a table is cut into parts that fit in memory. */
const PART_BYTES = 8 * 2 ** 20;

/** Their packs are computed from the observations, so a restore has them made again. */
const REBUILDABLE = /\/(checkpoints|expected)\/[^/]+$/;

export interface BackupOptions {
  /** Goes on past damaged observations. */
  allowDamage?: boolean;
  /** Hears of each pack that is damaged or missing, and that the backup goes on past. */
  onDamage?(isRebuildable: boolean): void;
}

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

async function packEntry(store: TileStore, key: string, records: ByteRange[], options: BackupOptions): Promise<Entry> {
  const { bytes, damaged } = await checkPack(store, key, records).catch((error) => {
    throw new InputError(
      `No backup was made, as the stored file ${key} cannot be read (${messageOf(error)}). Check LEAFWATCH_STORE.`,
    );
  });
  if (!bytes || damaged.length > 0) {
    if (!REBUILDABLE.test(key) && !options.allowDamage) {
      throw new InputError(
        `No backup was made, as the stored file ${key} is ${bytes ? "damaged" : "missing"}. ${bytes ? "Run" : "Check LEAFWATCH_STORE. If that is right, run"} ` +
          "`leafwatch verify --repair` and then `leafwatch run`, or back up what is left with --allow-damage.",
      );
    }
    options.onDamage?.(REBUILDABLE.test(key));
  }
  return bytes
    ? { name: STORE + key, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) }
    : { name: MISSING + key, bytes: Buffer.alloc(0) };
}

async function* entriesOf(
  connection: Connection,
  store: TileStore,
  options: BackupOptions,
): AsyncGenerator<Entry, void> {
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
  const packs = await listNamedRecords(connection);
  await connection.rows("commit");
  for (const some of inBatches([...packs], PACKS_AT_ONCE)) {
    yield* await Promise.all(some.map(([key, records]) => packEntry(store, key, records, options)));
  }
}

/** The bytes of an archive of one moment, whatever is running meanwhile. Close the connection afterwards. */
export function backUp(
  connection: Connection,
  store: TileStore,
  options: BackupOptions = {},
): AsyncGenerator<Uint8Array, void> {
  return writeArchive(entriesOf(connection, store, options));
}
