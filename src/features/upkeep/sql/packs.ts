/**
 * Which packs the database names. These are what a backup holds, and any other may be deleted. So every column is
 * searched unless it is known to hold none: a new one that is forgotten here costs time, and never data.
 */
import pg from "pg";
import { SCHEMA } from "../../../platform/postgres/migrate.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { ByteRange } from "../../../platform/store/store.ts";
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

/** An SQL/JSON path to the slices at any depth. It follows the structure, so no text can pass for one. */
const SLICES = 'strict $.** ? (@.pack starts with "layers/")';

function listColumns(sql: Sql): Promise<Column[]> {
  return sql.rows<Column>(
    `select table_name as table, column_name as column, udt_name as type
     from information_schema.columns join information_schema.tables using (table_schema, table_name)
     where table_schema = $1 and table_type = 'BASE TABLE'`,
    [SCHEMA],
  );
}

/** The SQL for the slices in a column: those in its JSON, or a whole pack if it is text called `pack` or `…_pack`. */
function slicesIn({ table, column, type }: Column): string | undefined {
  const name = pg.escapeIdentifier(column);
  if (JSON_TYPES.includes(type)) {
    return WITHOUT_SLICES.includes(`${table}.${column}`)
      ? undefined
      : `jsonb_path_query(to_jsonb(${name}), '${SLICES}')`;
  }
  return column === "pack" || column.endsWith("_pack") ? `jsonb_build_object('pack', ${name})` : undefined;
}

/** One of so many parts of the packs, counted from 0. A pack stays in its part. */
export interface Share {
  part: number;
  of: number;
}

const ALL: Share = { part: 0, of: 1 };

/** Each pack, with an aggregate of its slices. One statement reads them all, so they are as of one moment. */
async function queryPacks<Value>(
  sql: Sql,
  aggregate: string,
  share: Share = ALL,
): Promise<{ pack: string; value: Value }[]> {
  const searches = (await listColumns(sql)).flatMap((column) => {
    const slices = slicesIn(column);
    return slices ? `select ${slices} as slice from ${qualified(column.table)}` : [];
  });
  return sql.rows(
    `select slice ->> 'pack' as pack, ${aggregate} as value
     from (${searches.join(" union all ")}) named
     where abs(hashtext(slice ->> 'pack') % $2) = $1 group by 1 order by 1`,
    [share.part, share.of],
  );
}

/** With the bytes of each that are in use. */
export async function listNamedPacks(sql: Sql): Promise<Map<string, number>> {
  const rows = await queryPacks<number | null>(sql, "sum((slice ->> 'length')::bigint)");
  return new Map(rows.map(({ pack, value }) => [pack, value ?? Infinity]));
}

/** With the records of each that are in use. */
export async function listNamedRecords(sql: Sql, share?: Share): Promise<Map<string, ByteRange[]>> {
  const ranges = "json_agg(slice - 'pack' - 'origin') filter (where slice ? 'length')";
  const rows = await queryPacks<ByteRange[] | null>(sql, ranges, share);
  return new Map(rows.map(({ pack, value }) => [pack, value ?? []]));
}
