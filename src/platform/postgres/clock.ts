import type { Sql } from "./sql.ts";

/** The database's clock, which stamps the rows. */
export async function readClock(sql: Sql): Promise<Date> {
  const [{ now }] = await sql.rows<{ now: Date }>("select now()");
  return now;
}
