import type { Command } from "commander";
import type { WorkerPool } from "../pipeline/pool.ts";
import { readSettings } from "../settings.ts";
import { showProgress } from "./terminal.ts";

/** Worker threads for a command that needs no database. The line of progress ends with them. */
export async function withPool<Result>(command: Command, use: (pool: WorkerPool) => Promise<Result>): Promise<Result> {
  const { startPool } = await import("../pipeline/pool.ts");
  const pool = startPool(readSettings(process.env, command.optsWithGlobals<{ data?: string }>().data));
  try {
    return await use(pool);
  } finally {
    showProgress("");
    await pool.close();
  }
}
