/** A connection or a pool. Columns come back in camelCase, dates as `Day` text, and `bigint` as numbers. */
export interface Sql {
  rows<Row = never>(text: string, values?: unknown[]): Promise<Row[]>;
}

export interface Database extends Sql {
  /** Commits if `work` resolves. `work` may be run again after a deadlock, so it does nothing but SQL. */
  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

export function camelCase(name: string): string {
  return name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

/** For a cause that may quote a damaged file: Postgres takes no NUL, nor half of a surrogate pair in JSON. */
export function storable(text: string): string {
  return Buffer.from(text).toString().replaceAll("\0", "\ufffd");
}

function asJsonValue(value: unknown): unknown {
  return value instanceof Uint8Array
    ? `\\x${Buffer.from(value.buffer, value.byteOffset, value.length).toString("hex")}`
    : value;
}

/** As JSON, with the fields named as their columns. */
function recordsOf(rows: object[], fields: string[]): string {
  const columns = fields.map(snakeCase);
  const records = rows.map((row) => {
    const record: Record<string, unknown> = {};
    for (let at = 0; at < fields.length; at++) {
      record[columns[at]] = asJsonValue((row as Record<string, unknown>)[fields[at]]);
    }
    return record;
  });
  return JSON.stringify(records);
}

/**
 * Inserts many rows in one statement. Their camelCase fields name the columns, and every row has the same fields.
 * `table` and `clauses` (such as `on conflict` or `returning`) are SQL, never users' text.
 */
export async function insertRows<Row = never>(
  sql: Sql,
  table: string,
  rows: object[],
  clauses: string = "",
): Promise<Row[]> {
  if (rows.length === 0) {
    return [];
  }
  const fields = Object.keys(rows[0]);
  const columns = fields.map(snakeCase);
  return sql.rows<Row>(
    `insert into ${table} (${columns}) select ${columns} from json_populate_recordset(null::${table}, $1) ${clauses}`,
    [recordsOf(rows, fields)],
  );
}

/**
 * As `insertRows`, for rows whose field `bytes` is large. Those go as one binary value. As text they would be twice the
 * size, and hold up this thread.
 */
export async function insertWithBytes<Field extends string>(
  sql: Sql,
  table: string,
  bytes: Field,
  rows: Record<Field, Uint8Array>[],
  clauses: string = "",
): Promise<void> {
  if (rows.length === 0) {
    return;
  }
  const fields = Object.keys(rows[0]).filter((field) => field !== bytes);
  const columns = fields.map(snakeCase);
  const lengths = rows.map((row) => row[bytes].length);
  let end = 1;
  const starts = lengths.map((length) => {
    end += length;
    return end - length;
  });
  await sql.rows(
    `insert into ${table} (${columns}, ${snakeCase(bytes)})
     select ${columns}, substring($2::bytea from start for length)
     from json_populate_recordset(null::${table}, $1) with ordinality as given
     join unnest($3::integer[], $4::integer[]) with ordinality as place (start, length, ordinality) using (ordinality)
     ${clauses}`,
    [recordsOf(rows, fields), Buffer.concat(rows.map((row) => row[bytes])), starts, lengths],
  );
}
