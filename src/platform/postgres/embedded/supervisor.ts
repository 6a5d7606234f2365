/**
 * The process that runs a data folder's Postgres for as long as any command is connected to it. Its argument is the
 * Postgres home, and descriptor 3 is the lease of the command that started it. It ends when the server does: commands
 * that still want one then start a new supervisor.
 */
import { createServer, Socket } from "node:net";
import { codeOf, messageOf } from "../../../core/errors.ts";
import type { RunningServer } from "./launcher.ts";
import type { Handshake } from "./layout.ts";
import { takeLock } from "./lock.ts";
import { startServer } from "./server.ts";

const leases = new Set<Socket>();
let server: RunningServer | undefined;
let stopping = false;

function sendHandshake(lease: Socket, handshake: Handshake): Promise<unknown> {
  return new Promise((resolve) => lease.write(`${JSON.stringify(handshake)}\n`, resolve));
}

/** A command that arrives during the shutdown hears nothing until this process ends, and then tries again. */
function addLease(lease: Socket): void {
  leases.add(lease);
  lease.on("error", () => dropLease(lease));
  lease.on("end", () => dropLease(lease));
  lease.resume();
  if (server && !stopping) {
    void sendHandshake(lease, { state: "ready" });
  }
}

/** The last lease stays open until this process ends, which tells its command that the folder is at rest. */
function dropLease(lease: Socket): void {
  leases.delete(lease);
  if (leases.size > 0) {
    lease.destroy();
  }
  stopIfUnused();
}

function stopIfUnused(): void {
  if (server && !stopping && leases.size === 0) {
    stopping = true;
    server.stop();
  }
}

async function supervise(home: string): Promise<Handshake | undefined> {
  const unlock = await takeLock(home, createServer({ allowHalfOpen: true }, addLease));
  if (!unlock) {
    return { state: "taken" };
  }
  process.on("exit", unlock);
  server = await startServer(home);
  for (const lease of leases) {
    void sendHandshake(lease, { state: "ready" });
  }
  stopIfUnused();
  await server.ended;
  return undefined;
}

function failure(home: string, error: unknown): Handshake {
  const cause = codeOf(error)
    ? `Cannot run a database in ${home} (${messageOf(error)}). Choose a folder of your own on a local disk with --data, or set DATABASE_URL.`
    : messageOf(error);
  return { state: "failed", cause };
}

// A service manager signals every process at once, and the commands still need the server to finish their work.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {});
}
const home = process.argv[2];
addLease(new Socket({ fd: 3, allowHalfOpen: true }));
const failedHandshake = await supervise(home).catch((error) => failure(home, error));
if (failedHandshake) {
  await Promise.all([...leases].map((lease) => sendHandshake(lease, failedHandshake)));
}
process.exit();
