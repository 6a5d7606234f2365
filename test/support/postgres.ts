import { execFile } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { startProgram } from "./loopback-server.ts";

const DEBIAN = "/usr/lib/postgresql";
const OLDEST_SUPPORTED = 15;
const NOBODY = 65534;

/** The oldest supported version that Debian's packages have installed, or else the one on the path. */
function program(name: string) {
  const versions = (existsSync(DEBIAN) ? readdirSync(DEBIAN) : []).sort();
  const version = versions.find((one) => +one >= OLDEST_SUPPORTED && existsSync(join(DEBIAN, one, "bin", "initdb")));
  return version ? join(DEBIAN, version, "bin", name) : name;
}

/** The machine's own Postgres on a loopback port, set up from the variables and arguments that its image takes. */
export async function startPostgres(port: number, env: Record<string, string>, args: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), "leafwatch-postgres-test-"));
  const [data, passwordFile] = [join(folder, "data"), join(folder, "password")];
  // Postgres refuses to run as root.
  const account = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  const options = { ...account, cwd: folder, env: { PATH: process.env.PATH, PGPASSWORD: env.POSTGRES_PASSWORD } };
  const run = (name: string, ...rest: string[]) => promisify(execFile)(program(name), rest, options);
  writeFileSync(passwordFile, env.POSTGRES_PASSWORD);
  if (account) {
    chownSync(folder, NOBODY, NOBODY);
    chownSync(passwordFile, NOBODY, NOBODY);
  }
  const user = ["-U", env.POSTGRES_USER];
  await run("initdb", data, ...user, "--pwfile", passwordFile, "-A", "scram-sha-256", "-E", "UTF8", "--no-sync");
  const address = ["-h", "127.0.0.1", "-p", `${port}`];
  const start = () =>
    startProgram(program("postgres"), ["-D", data, "-k", "", ...address, ...args], "ready to accept", options);
  let kill = await start();
  await run("createdb", ...address, ...user, env.POSTGRES_DB);
  return {
    async stop() {
      await kill("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
    /** Stops it with no checkpoint, as a crash does, awaits `meanwhile`, and starts it again. */
    async restart(meanwhile?: () => unknown) {
      await kill("SIGQUIT");
      try {
        await meanwhile?.();
      } finally {
        kill = await start();
      }
    },
  };
}
