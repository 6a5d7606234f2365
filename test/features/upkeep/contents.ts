import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { withConnection } from "../../../src/platform/postgres/database.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { scratchDatabase } from "../../support/database.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** A database and a store that nothing has touched. */
export async function emptyPlace() {
  const env = { LEAFWATCH_DATA: scratchFolder(), DATABASE_URL: await scratchDatabase() };
  return { env, settings: readSettings(env) };
}

/** Every row of every table in any schema, as text. It shares no code with the backup, so it sees what that misses. */
export function allRows(settings) {
  return withConnection(settings, async (sql) => {
    const tables = await sql.rows(
      "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname !~ '^(pg_|information_)'",
    );
    const rows = {};
    for (const { name } of tables) {
      const shown = name.endsWith(".migrations") ? "name" : "whole::text";
      rows[name] = (await sql.rows(`select ${shown} as text from ${name} whole order by 1`)).map((row) => row.text);
    }
    return rows;
  });
}

/** Every stored file that any cell mentions, in whatever form. */
export async function mentionedFiles(settings) {
  const text = JSON.stringify(await allRows(settings));
  return [...new Set(text.match(/layers\/[\w/-]+\.\w+/g))].sort();
}

export function filesIn(folder: string) {
  const found = statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder, { recursive: true }) : [];
  return found.filter((key) => statSync(join(folder, key)).isFile() && !key.startsWith("claims/")).sort();
}
