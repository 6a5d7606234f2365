import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { open, rm } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../../core/errors.ts";
import type { Launcher } from "./launcher.ts";
import { clusterOf, SUPERUSER } from "./layout.ts";

const DRAFT = "draft-";

const INITDB_OPTIONS = [
  `--username=${SUPERUSER}`,
  "--encoding=UTF8",
  // Postgres's own locale knows Unicode, and sorts alike on every system that the folder may move to.
  "--locale=C",
  "--locale-provider=builtin",
  "--builtin-locale=C.UTF-8",
  // In megabytes. Each segment is written whole when it is made.
  "--wal-segsize=4",
  // initdb would flush a thousand files one by one.
  "--no-sync",
  "--set=dynamic_shared_memory_type=mmap",
];

/** Postgres needs these although they are mostly empty, and some ways of copying leave empty folders out. */
const EMPTY_FOLDERS = `pg_commit_ts pg_dynshmem pg_logical/mappings pg_logical/snapshots pg_notify pg_replslot pg_serial
  pg_snapshots pg_stat pg_stat_tmp pg_tblspc pg_twophase pg_wal/archive_status pg_wal/summaries`.split(/\s+/);

/** Enough flushes at once for the file system to commit them together, and far below any limit on open files. */
const FLUSHES_AT_ONCE = 32;

/** The cluster is built under another name and then renamed, so whatever is killed, it is complete or absent. */
export async function createCluster(home: string, launch: Launcher, authentication: string[]): Promise<void> {
  await removeDrafts(home);
  const draft = mkdtempSync(join(home, DRAFT));
  const failure = await launch("initdb", draft, [...INITDB_OPTIONS, ...authentication]).ended;
  if (failure) {
    await removeDrafts(home);
    throw new InputError(`Cannot create a database in ${home}: ${failure}. Mend that, or set DATABASE_URL.`);
  }
  const names = [".", ...readdirSync(draft, { recursive: true, encoding: "utf8" })];
  await flush(names.map((name) => join(draft, name)));
  renameSync(draft, clusterOf(home));
  await flush([home, join(home, "..")]);
}

/** Refuses a cluster of another major version, and puts right what copying does to one. */
export function checkCluster(cluster: string, version: string): void {
  const marker = join(cluster, "PG_VERSION");
  if (!existsSync(marker)) {
    throw new InputError(`${marker} is missing, so the database is incomplete. Copy or restore the data folder again.`);
  }
  const found = readFileSync(marker, "utf8").trim();
  const [major] = version.split(".");
  if (found !== major) {
    throw new InputError(
      `The database in ${cluster} is from Postgres ${found}, and this Leafwatch has Postgres ${major}. Run "leafwatch backup" with the release that made it, then "leafwatch restore" into a new data folder.`,
    );
  }
  chmodSync(cluster, 0o700);
  for (const name of EMPTY_FOLDERS) {
    mkdirSync(join(cluster, name), { recursive: true });
  }
}

async function removeDrafts(home: string): Promise<void> {
  for (const name of readdirSync(home).filter((name) => name.startsWith(DRAFT))) {
    // A killed supervisor's initdb may still be writing there. It is in nobody's way, and clears up after itself.
    await rm(join(home, name), { recursive: true, force: true }).catch(() => {});
  }
}

async function flush(paths: string[]): Promise<void> {
  const queue = paths.values();
  const flushers = Array.from({ length: FLUSHES_AT_ONCE }, async () => {
    for (const path of queue) {
      await flushOne(path);
    }
  });
  await Promise.all(flushers);
}

async function flushOne(path: string): Promise<void> {
  const windows = process.platform === "win32";
  const file = await open(path, windows ? "r+" : "r").catch((error) => (windows ? undefined : Promise.reject(error)));
  try {
    // Windows flushes only what is open for writing, and no folders.
    if (file && !(windows && (await file.stat()).isDirectory())) {
      await file.sync();
    }
  } finally {
    await file?.close();
  }
}
