import type { Command } from "commander";
import { readSettings } from "../settings.ts";
import type { WorkerPool } from "../threads/pool.ts";
import { showProgress } from "./output.ts";

/** Worker threads for a command that needs no database. `LEAFWATCH_THREADS` overrules `mostThreads`. */
export async function withPool<Result>(
  command: Command,
  use: (pool: WorkerPool) => Promise<Result>,
  mostThreads: number = Infinity,
): Promise<Result> {
  const { startPool } = await import("../threads/pool.ts");
  const settings = readSettings(process.env, command.optsWithGlobals<{ data?: string }>().data);
  const threads = process.env.LEAFWATCH_THREADS ? settings.threads : Math.min(settings.threads, mostThreads);
  const pool = startPool({ ...settings, threads });
  try {
    return await use(pool);
  } finally {
    showProgress("");
    await pool.close();
  }
}
