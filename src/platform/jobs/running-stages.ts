/** Which stages some process is running. Work that nobody takes does not fail, and so shows nowhere else. */
import type { StageName } from "../../core/stages.ts";
import type { Sql } from "../postgres/sql.ts";

export async function recordStages(sql: Sql, stages: { name: StageName }[]): Promise<void> {
  await sql.rows(
    "insert into running_stages select unnest($1::text[]) on conflict (stage) do update set seen_at = now()",
    [stages.map(({ name }) => name)],
  );
}

/** Those that have run within the last hour. */
export async function listRunningStages(sql: Sql): Promise<StageName[]> {
  const rows = await sql.rows<{ stage: StageName }>(
    "select stage from running_stages where seen_at > now() - interval '1 hour'",
  );
  return rows.map((row) => row.stage);
}
