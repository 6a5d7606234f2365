import { mkdirSync } from "node:fs";
import pg from "pg";
import { clusterOf, DATABASE, homeOf, SUPERUSER } from "../../src/platform/postgres/embedded/layout.ts";
import { readPidFile } from "../../src/platform/postgres/embedded/pid-file.ts";
import { startServer } from "../../src/platform/postgres/embedded/server.ts";

/** A Postgres of the test's own, with no supervisor to revive it. */
export async function startPostgres(folder: string) {
  const home = homeOf(folder);
  mkdirSync(home, { recursive: true, mode: 0o700 });
  let server = await startServer(home);
  const urlOf = (user = SUPERUSER) =>
    `postgresql:///${DATABASE}?${new URLSearchParams({ host: clusterOf(home), user })}`;
  const pool = new pg.Pool({ connectionString: urlOf(), options: "-c search_path=leafwatch_data" });
  pool.on("error", () => {});

  /** SIGQUIT ends it with no checkpoint, so that it has to recover from its log. */
  async function crash() {
    const pid = readPidFile(clusterOf(home))?.pid;
    if (pid) {
      process.kill(pid, "SIGQUIT");
    }
    await server.ended;
  }

  return {
    urlOf,
    pool,
    rows: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,
    async restart(meanwhile: () => Promise<unknown>) {
      await crash();
      await meanwhile();
      server = await startServer(home);
    },
    stop: () => pool.end().finally(crash),
  };
}
