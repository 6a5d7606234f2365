/** What the schema holds, as Postgres itself lists it, so that no table or column can be forgotten. */
import pg from "pg";
import { SCHEMA } from "../../../platform/postgres/migrate.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface Table {
  name: string;
  /** Those that hold data of their own: a generated column is left out. */
  columns: string[];
}

/** Rows in these alone do not make a database worth keeping. */
const BOOKKEEPING = ["removed_layers", "store_claims", "chores", "failing_hosts", "running_stages"];

export function qualified(name: string): string {
  return `${SCHEMA}.${pg.escapeIdentifier(name)}`;
}

export function listTables(sql: Sql): Promise<Table[]> {
  return sql.rows<Table>(
    `select relname as name, array_agg(attname::text order by attnum) as columns
     from pg_class c join pg_attribute on attrelid = c.oid
     where relnamespace = to_regnamespace($1) and relkind = 'r' and relname <> 'migrations'
       and attnum > 0 and not attisdropped and attgenerated = ''
     group by relname order by relname`,
    [SCHEMA],
  );
}

/** The name of a table that holds some of a user's data, if any does. */
export async function findFilledTable(sql: Sql): Promise<string | undefined> {
  for (const { name } of await listTables(sql)) {
    if (!BOOKKEEPING.includes(name) && (await sql.rows(`select from ${qualified(name)} limit 1`)).length > 0) {
      return name;
    }
  }
  return undefined;
}
