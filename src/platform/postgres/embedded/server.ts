import { existsSync } from "node:fs";
import { checkCluster, createCluster } from "./cluster.ts";
import { findInstallation } from "./installation.ts";
import { launcherFor, type RunningServer } from "./launcher.ts";
import { clusterOf } from "./layout.ts";

const SETTINGS = [
  "fsync=on",
  // Pixels live in the tile store, so the tables are small.
  "shared_buffers=64MB",
  "max_wal_size=256MB",
  "min_wal_size=16MB",
  // No processes that one user's small database has no work for.
  "io_method=sync",
  "max_logical_replication_workers=0",
  "max_parallel_workers=0",
  // Commands report their own errors, so the log keeps only the server's, and stays small.
  "log_min_messages=log",
  "log_min_error_statement=panic",
  "log_checkpoints=off",
].map((setting) => `--${setting}`);

/** Resolves once the server takes connections. Only the holder of the lock may call it. */
export async function startServer(home: string): Promise<RunningServer> {
  const system = process.platform === "win32" ? await import("./windows.ts") : await import("./unix.ts");
  const installation = findInstallation();
  const launch = launcherFor(installation, home);
  if (!existsSync(clusterOf(home))) {
    await createCluster(home, launch, system.prepareAuthentication(home));
  }
  checkCluster(clusterOf(home), installation.version);
  return system.start(home, launch, SETTINGS);
}
