import { readdir } from "node:fs/promises";
import type pg from "pg";
import { codeOf, InputError } from "../core/fault.ts";
import { packagePath } from "../package-root.ts";

export const SCHEMA = "leafwatch_data";

const UNDEFINED_TABLE = "42P01";

async function appliedMigrations(client: pg.ClientBase): Promise<string[]> {
  try {
    const { rows } = await client.query<{ name: string }>(`select name from ${SCHEMA}.migrations`);
    return rows.map((row) => row.name);
  } catch (error) {
    if (codeOf(error) === UNDEFINED_TABLE) {
      return [];
    }
    throw error;
  }
}

/** Applies what is missing from `migrations/`, in one transaction and under a lock, as commands may start together. */
export async function migrate(client: pg.ClientBase): Promise<void> {
  const folder = packagePath("migrations");
  const known = (await readdir(folder)).filter((file) => file.endsWith(".sql")).map((file) => file.slice(0, -4));
  const applied = await appliedMigrations(client);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) {
    throw new InputError(
      `The database was made by a newer Leafwatch (it has ${unknown}): upgrade Leafwatch to open it.`,
    );
  }
  if (applied.length === known.length) {
    return;
  }
  const { runner } = await import("node-pg-migrate");
  await runner({
    dbClient: client,
    dir: folder,
    direction: "up",
    schema: SCHEMA,
    createSchema: true,
    migrationsTable: "migrations",
    singleTransaction: true,
    advisoryLockMode: "wait",
    logger: { info: () => {}, warn: () => {}, error: () => {} },
  });
}
