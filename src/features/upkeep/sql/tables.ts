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
const BOOKKEEPING = ["removed_layers", "store_claims", "chores"];

/** Large, and known to hold no slice. Any other JSON column is searched. */
const WITHOUT_SLICES = [
  "granules.listing",
  "objects.features",
  "objects.outline",
  "regions.shape",
  "zones.shape",
  "alerts.shape",
  "deliveries.content",
];

/** A slice at any depth. Inside a JSON string the quotes would be escaped, so users' text cannot match. */
const SLICE = `'"pack": ?"(layers/[^"]+)"'`;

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

/** Every pack that a slice in a JSON column names, or a text column called `pack`, as of one moment. */
export async function listNamedPacks(sql: Sql): Promise<Set<string>> {
  const columns = await sql.rows<{ table: string; column: string; json: boolean }>(
    `select * from (
       select table_name as table, column_name as column, udt_name ~ '^_?jsonb?$' as json
       from information_schema.columns join information_schema.tables using (table_schema, table_name)
       where table_schema = $1 and table_type = 'BASE TABLE' and table_name || '.' || column_name <> all($2)
     ) found where json or "column" ~ '(^|_)pack$'`,
    [SCHEMA, WITHOUT_SLICES],
  );
  const searches = columns.map(({ table, column, json }) => {
    const name = pg.escapeIdentifier(column);
    const pack = json ? `(regexp_matches(to_json(${name})::text, ${SLICE}, 'g'))[1]` : name;
    return `select ${pack} as pack from ${qualified(table)} where ${name} is not null`;
  });
  const rows = await sql.rows<{ pack: string }>(`select distinct pack from (${searches.join(" union all ")}) named`);
  return new Set(rows.map((row) => row.pack));
}
