/**
 * Which packs the database names. These are what a backup holds, and any other may be deleted. So every column is
 * searched unless it is known to hold none: a new one that is forgotten here costs time, and never data.
 */
import pg from "pg";
import { SCHEMA } from "../../../platform/postgres/migrate.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { qualified } from "./tables.ts";

interface Column {
  table: string;
  column: string;
  /** As Postgres names it: an array's begins with an underscore. */
  type: string;
}

const JSON_TYPES = ["json", "jsonb", "_json", "_jsonb"];

/** JSON that holds no slice. Some is large, and some may hold a NUL from a user's file, which `jsonb` refuses. */
const WITHOUT_SLICES = [
  "alerts.shape",
  "deliveries.content",
  "granules.listing",
  "layers.grid",
  "models.report",
  "objects.features",
  "objects.outline",
  "regions.shape",
  "zones.shape",
];

/**
 * An SQL/JSON path to the `pack` field of a slice at any depth. It follows the structure, so no text can pass for one.
 */
const PACK_OF_SLICE = 'strict $.**.pack ? (@ starts with "layers/")';

function listColumns(sql: Sql): Promise<Column[]> {
  return sql.rows<Column>(
    `select table_name as table, column_name as column, udt_name as type
     from information_schema.columns join information_schema.tables using (table_schema, table_name)
     where table_schema = $1 and table_type = 'BASE TABLE'`,
    [SCHEMA],
  );
}

/**
 * The SQL for the packs that a column names: by slices if it is JSON, or as text if it is called `pack` or `…_pack`.
 */
function packsIn({ table, column, type }: Column): string | undefined {
  const name = pg.escapeIdentifier(column);
  if (JSON_TYPES.includes(type)) {
    const slices = `jsonb_path_query(to_jsonb(${name}), '${PACK_OF_SLICE}') #>> '{}'`;
    return WITHOUT_SLICES.includes(`${table}.${column}`) ? undefined : slices;
  }
  return column === "pack" || column.endsWith("_pack") ? name : undefined;
}

/** One statement reads them all, so they are as of one moment. */
export async function listNamedPacks(sql: Sql): Promise<Set<string>> {
  const searches = (await listColumns(sql)).flatMap((column) => {
    const packs = packsIn(column);
    return packs ? `select ${packs} as pack from ${qualified(column.table)}` : [];
  });
  const rows = await sql.rows<{ pack: string }>(
    `select distinct pack from (${searches.join(" union all ")}) named where pack is not null`,
  );
  return new Set(rows.map((row) => row.pack));
}
