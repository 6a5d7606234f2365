/** The SQL of backing up and restoring tables. All of it is meant for one connection, in one transaction. */
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import { from, to } from "pg-copy-streams";
import { SCHEMA } from "../../../platform/postgres/migrate.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { listTables, qualified, type Table } from "./tables.ts";

/** The schema of the public views. */
const VIEWS = "leafwatch";

function columnsOf(table: Table): string {
  return `${qualified(table.name)} (${table.columns.map(pg.escapeIdentifier)})`;
}

/** As text, which unlike the binary format is the same in every version of Postgres. */
export function copyOut(client: pg.ClientBase, table: Table): Readable {
  return client.query(to(`copy ${columnsOf(table)} to stdout`));
}

export function copyIn(client: pg.ClientBase, table: Table, text: AsyncIterable<Uint8Array>): Promise<void> {
  return pipeline(text, client.query(from(`copy ${columnsOf(table)} from stdin`)));
}

/** Sequences stand outside snapshots, so these are at or past every id in one. */
export async function readSequences(sql: Sql): Promise<Record<string, string>> {
  const rows = await sql.rows<{ name: string; value: string }>(
    "select sequencename as name, last_value::text as value from pg_sequences where schemaname = $1 and last_value is not null",
    [SCHEMA],
  );
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}

export async function setSequences(sql: Sql, sequences: Record<string, string>): Promise<void> {
  for (const [name, value] of Object.entries(sequences)) {
    await sql.rows("select setval($1, $2)", [qualified(name), value]);
  }
}

/** Nobody else can read or write them until the transaction ends. */
export async function lockTables(sql: Sql): Promise<void> {
  const names = (await listTables(sql)).map((table) => qualified(table.name));
  if (names.length > 0) {
    await sql.rows(`lock table ${names}`);
  }
}

export async function dropSchemas(sql: Sql): Promise<void> {
  await sql.rows(`drop schema if exists ${VIEWS}, ${SCHEMA} cascade`);
}

/** Empties the tables, and lets `load` fill them in any order, with no trigger firing. Foreign keys are checked after. */
export async function refillTables(sql: Sql, load: () => Promise<void>): Promise<void> {
  const names = (await listTables(sql)).map((table) => qualified(table.name));
  const keys = await sql.rows<{ table: string; name: string; definition: string }>(
    `select conrelid::regclass::text as table, quote_ident(conname) as name, pg_get_constraintdef(oid) as definition
     from pg_constraint where contype = 'f' and connamespace = to_regnamespace($1)`,
    [SCHEMA],
  );
  const run = async (statements: string[]): Promise<void> => {
    for (const statement of statements) {
      await sql.rows(statement);
    }
  };
  await run(keys.map((key) => `alter table ${key.table} drop constraint ${key.name}`));
  await run([`truncate ${names}`, ...names.map((name) => `alter table ${name} disable trigger user`)]);
  await load();
  await run([`analyze ${names}`, ...names.map((name) => `alter table ${name} enable trigger user`)]);
  await run(keys.map((key) => `alter table ${key.table} add constraint ${key.name} ${key.definition}`));
}
