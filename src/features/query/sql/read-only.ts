/**
 * Runs a user's own query, and lets it do nothing but read.
 *
 * A read-only transaction is not enough for a superuser, as on the embedded server: a query could still read and write
 * the server's files, and undo any `set role` with `set_config`. So the query runs inside a `security definer`
 * function that belongs to `pg_read_all_data`, from which Postgres allows no change of role. It is opened as a cursor,
 * which takes one statement that gives rows and nothing else. All of it, with the function, is rolled back.
 */
import { codeOf, InputError, messageOf } from "../../../core/errors.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";

export interface QueryResult {
  columns: string[];
  /** Each cell as JSON text, so that no digit is lost. */
  rows: string[][];
}

/** The answer is held in memory. */
const MOST_ROWS = 1_000_000;

/** It gives the columns' names, then each row. A fetch past the end leaves the record's columns, with nulls. */
const RUNNER = `create function pg_temp.run_query(query text) returns setof text[] security definer language plpgsql as $$
declare
  reader refcursor;
  fetched record;
begin
  open reader no scroll for execute query;
  fetch reader into fetched;
  return next array(select key from json_each(to_json(fetched)));
  for counted in 0..${MOST_ROWS} loop
    exit when not found;
    return next array(select value::text from json_each(to_json(fetched)));
    fetch reader into fetched;
  end loop;
end $$`;

const TIMED_OUT = "57014";
const NOT_ONE_QUERY = "42P11";
const WOULD_WRITE = "25006";
const UNWRITABLE_VIEW = "55000";
const UNKNOWN_TABLE = "42P01";

function explain(error: unknown, seconds: number): unknown {
  const code = codeOf(error);
  if (code === TIMED_OUT) {
    return new InputError(`The query was stopped after ${seconds} s: narrow it, or allow more with --timeout.`);
  }
  if (code === NOT_ONE_QUERY || code === WOULD_WRITE || code === UNWRITABLE_VIEW) {
    return new InputError("Give one query that only reads, such as a SELECT.");
  }
  const { hint = "" } = error as { hint?: string };
  const advice = code === UNKNOWN_TABLE ? "The views are regions, zones, weekly, alerts, objects and granules." : hint;
  return code ? new InputError(`The query failed: ${messageOf(error)}. ${advice}`.trim()) : error;
}

async function confine(sql: Sql, seconds: number): Promise<void> {
  await sql.rows(RUNNER);
  const [{ superuser }] = await sql.rows<{ superuser: boolean }>(
    "select current_setting('is_superuser')::boolean as superuser",
  );
  if (superuser) {
    await sql.rows("alter function pg_temp.run_query owner to pg_read_all_data");
  }
  await sql.rows(
    `select set_config('search_path', 'leafwatch', true), set_config('statement_timeout', $1, true),
       set_config('transaction_read_only', 'on', true)`,
    [`${Math.ceil(seconds * 1000)}ms`],
  );
}

export function queryReadOnly(database: Database, query: string, seconds: number): Promise<QueryResult> {
  return database.transaction(async (sql) => {
    await sql.rows("savepoint untouched");
    await confine(sql, seconds);
    const [header, ...rows] = await sql
      .rows<{ cells: string[] }>("select pg_temp.run_query($1) as cells", [query])
      .catch((error) => Promise.reject(explain(error, seconds)));
    await sql.rows("rollback to savepoint untouched");
    if (rows.length > MOST_ROWS) {
      throw new InputError(`The query gives more than ${MOST_ROWS.toLocaleString("en")} rows: narrow it.`);
    }
    return { columns: header.cells, rows: rows.map(({ cells }) => cells) };
  });
}
