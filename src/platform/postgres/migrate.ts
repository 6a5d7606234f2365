import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import type pg from "pg";
import { InputError } from "../../core/errors.ts";
import { packagePath } from "../../io/package-root.ts";

export const SCHEMA = "leafwatch_data";

const FOLDER = packagePath("migrations");
const LEDGER = `${SCHEMA}.migrations`;

/** In the order in which they are applied. */
export async function knownMigrations(): Promise<string[]> {
  const files = (await readdir(FOLDER)).filter((file) => file.endsWith(".sql"));
  return files.map((file) => file.slice(0, -4)).sort();
}

/** Rejects a database that has one which this release does not know. */
export async function appliedMigrations(client: pg.ClientBase): Promise<string[]> {
  const { rows: ledgers } = await client.query("select where to_regclass($1) is not null", [LEDGER]);
  if (ledgers.length === 0) {
    return [];
  }
  const { rows } = await client.query<{ name: string }>(`select name from ${LEDGER} order by id`);
  const known = await knownMigrations();
  const unknown = rows.find(({ name }) => !known.includes(name));
  if (unknown) {
    throw new InputError(
      `The database was made by a newer Leafwatch (it has ${unknown.name}): upgrade Leafwatch to open it.`,
    );
  }
  return rows.map((row) => row.name);
}

/** Keeps `migrate` out until the caller's transaction ends. */
export async function lockMigrations(client: pg.ClientBase): Promise<void> {
  const { PG_MIGRATE_LOCK_ID } = await import("node-pg-migrate");
  await client.query("select pg_advisory_xact_lock($1)", [PG_MIGRATE_LOCK_ID]);
}

/** Applies those of `names` that are missing, within the caller's transaction, which the library would commit. */
export async function migrateWithin(client: pg.ClientBase, names: string[]): Promise<void> {
  const applied = await appliedMigrations(client);
  await client.query(
    `create schema if not exists ${SCHEMA};
     create table if not exists ${LEDGER} (id serial primary key, name varchar(255) not null, run_on timestamp not null)`,
  );
  for (const name of names.filter((wanted) => !applied.includes(wanted))) {
    await client.query(await readFile(join(FOLDER, `${name}.sql`), "utf8"));
    await client.query(`insert into ${LEDGER} (name, run_on) values ($1, now())`, [name]);
  }
}

/** Applies what is missing from `migrations/`, in one transaction and under a lock, as commands may start together. */
export async function migrate(client: pg.ClientBase): Promise<void> {
  if ((await appliedMigrations(client)).length === (await knownMigrations()).length) {
    return;
  }
  const { runner } = await import("node-pg-migrate");
  await runner({
    dbClient: client,
    dir: FOLDER,
    direction: "up",
    schema: SCHEMA,
    createSchema: true,
    migrationsTable: "migrations",
    singleTransaction: true,
    advisoryLockMode: "wait",
    logger: { info: () => {}, warn: () => {}, error: () => {} },
  });
}
