import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../core/errors.ts";
import type { Launched, Launcher, RunningServer } from "./launcher.ts";
import { clusterOf, SOCKET_NAME, SOCKET_PORT } from "./layout.ts";
import { PID_FILE, readPidFile, signalProcess } from "./pid-file.ts";
import { reachIn } from "./socket.ts";

/** The socket lies in the cluster's folder. Named relatively, it fits however long that folder's path is. */
const ADDRESS = [
  "--listen_addresses=",
  `--port=${SOCKET_PORT}`,
  "--unix_socket_directories=.",
  "--unix_socket_permissions=0700",
];

/** Every command waits for the start, and looking costs microseconds. */
const READY_POLL_MS = 2;
const PREDECESSOR_POLL_MS = 20;

/** How long the processes of an earlier server get to end. One that is busy first finishes its statement. */
const PREDECESSOR_TIMEOUT_MS = 60_000;

/** A shutdown that takes longer is cut short, which loses nothing: the next start replays the log. */
const SHUTDOWN_TIMEOUT_MS = 30_000;

/** Only the owner can reach the socket, so it needs no password. */
export function prepareAuthentication(): string[] {
  return ["--auth-local=trust", "--auth-host=reject"];
}

export async function start(home: string, launch: Launcher, settings: string[]): Promise<RunningServer> {
  const cluster = clusterOf(home);
  const deadline = Date.now() + PREDECESSOR_TIMEOUT_MS;
  await clearPredecessor(cluster, deadline);
  for (;;) {
    const server = launch("postgres", cluster, [...settings, ...ADDRESS]);
    const failure = await untilReady(cluster, server);
    if (failure === undefined) {
      return { stop: () => stop(server), ended: server.ended };
    }
    // Postgres sees from their shared memory that processes of a killed server are still at work.
    if (!failure.includes("pre-existing shared memory") || Date.now() > deadline) {
      throw new InputError(`The database in ${cluster} does not start: ${failure}. See ${join(home, "postgres.log")}.`);
    }
    await sleep(PREDECESSOR_POLL_MS);
  }
}

/**
 * After a reboot or a copy, the id in the pid file may be any process's, and Postgres would refuse to start.
 * So the file is believed only while a server answers on this folder's socket.
 */
async function clearPredecessor(cluster: string, deadline: number): Promise<void> {
  while ((await reachIn(cluster, SOCKET_NAME))?.destroy()) {
    if (Date.now() > deadline) {
      throw new InputError(`A Postgres that Leafwatch cannot stop is running in ${cluster}. Stop it, and try again.`);
    }
    const pid = readPidFile(cluster)?.pid;
    if (pid) {
      signalProcess(pid, "SIGINT");
    }
    await sleep(PREDECESSOR_POLL_MS);
  }
  for (const name of [PID_FILE, SOCKET_NAME, `${SOCKET_NAME}.lock`]) {
    rmSync(join(cluster, name), { force: true });
  }
}

/** Undefined once the server is ready, or else why it ended. */
async function untilReady(cluster: string, server: Launched): Promise<string | undefined> {
  const ended = server.ended.then((failure) => failure ?? "it was told to stop");
  while (!readPidFile(cluster)?.ready) {
    const failure = await Promise.race([ended, sleep(READY_POLL_MS, undefined)]);
    if (failure) {
      return failure;
    }
  }
  return undefined;
}

function stop(server: Launched): void {
  server.signal("SIGINT");
  setTimeout(() => server.signal("SIGQUIT"), SHUTDOWN_TIMEOUT_MS);
}
