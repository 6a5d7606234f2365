import type { Command } from "commander";
import { openDatabase } from "../postgres/database.ts";
import type { Database } from "../postgres/sql.ts";
import { readSettings, type Settings } from "../settings.ts";

export function settingsOf(command: Command): Settings {
  return readSettings(process.env, command.optsWithGlobals<{ data?: string }>().data);
}

export async function withDatabase<Result>(
  command: Command,
  use: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(settingsOf(command));
  try {
    return await use(database);
  } finally {
    await database.close();
  }
}
