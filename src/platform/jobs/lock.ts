import type { Sql } from "../postgres/sql.ts";

/** Every transaction that changes a layer takes this lock first, so they run one by one and cannot deadlock. */
export async function lockLayer(sql: Sql, id: number): Promise<void> {
  await sql.rows("select from layers where id = $1 for no key update", [id]);
}
