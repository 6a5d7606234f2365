/** The server on Windows, where Node has no Unix sockets: loopback TCP with a random password. Untested. */
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../core/errors.ts";
import type { Launcher, RunningServer } from "./launcher.ts";
import { clusterOf } from "./layout.ts";
import { PID_FILE, readPidFile, signalProcess } from "./pid-file.ts";

const LOOPBACK = "127.0.0.1";

/** The server is not our child, so its death is seen only by looking. */
const DEATH_POLL_MS = 250;

/** Long enough to replay the log after a crash. */
const START_TIMEOUT_SECONDS = 600;

export function loopbackAccess(home: string): { host: string; port: number; password: string } {
  return { host: LOOPBACK, port: lastPort(home), password: readFileSync(join(home, "password"), "utf8") };
}

export function prepareAuthentication(home: string): string[] {
  keepPrivate(home);
  const path = join(home, "password");
  writeFileSync(path, randomBytes(24).toString("hex"), { flush: true });
  return ["--auth=scram-sha-256", `--pwfile=${path}`];
}

/** Through pg_ctl, which sheds an administrator's rights as Postgres demands, and can send it signals. */
export async function start(home: string, launch: Launcher, settings: string[]): Promise<RunningServer> {
  const cluster = clusterOf(home);
  const stop = (): Promise<unknown> => launch("pg_ctl", cluster, ["stop", "--mode=fast"]).ended;
  keepPrivate(home);
  // Commands that outlive a server keep its address, so the port changes only if something else has taken it.
  let port = await tryPort(lastPort(home));
  if (port === undefined && readPidFile(cluster)) {
    await stop();
  }
  port ??= (await tryPort(lastPort(home))) ?? (await tryPort(0));
  writeFileSync(join(home, "port"), String(port));
  // Should a server still be at work here, its shared memory keeps a second one from starting.
  rmSync(join(cluster, PID_FILE), { force: true });
  const options = [...settings, `--listen_addresses=${LOOPBACK}`, `--port=${port}`].join(" ");
  const log = join(home, "postgres.log");
  const args = ["start", `--timeout=${START_TIMEOUT_SECONDS}`, "--log", log, "--options", options];
  const failure = await launch("pg_ctl", cluster, args).ended;
  const pid = readPidFile(cluster)?.pid;
  if (failure || !pid) {
    throw new InputError(`The database in ${cluster} does not start. See ${log}.`);
  }
  return { stop, ended: untilDead(pid) };
}

/** Modes mean nothing on Windows, so the folder's access list is cut down to its user. */
function keepPrivate(home: string): void {
  const system = join(process.env.SystemRoot ?? "C:\\Windows", "System32");
  const options = { encoding: "utf8", windowsHide: true } as const;
  const identity = execFileSync(join(system, "whoami.exe"), ["/user", "/fo", "csv", "/nh"], options);
  const user = identity.match(/S-1-[\d-]+/)?.[0];
  execFileSync(join(system, "icacls.exe"), [home, "/inheritance:r", "/grant:r", `*${user}:(OI)(CI)F`], options);
}

function lastPort(home: string): number {
  const path = join(home, "port");
  return existsSync(path) ? Number(readFileSync(path, "utf8")) || 0 : 0;
}

/** The port if it is free, or any free port for 0. */
async function tryPort(port: number): Promise<number | undefined> {
  const listener = createServer();
  try {
    await once(listener.listen(port, LOOPBACK), "listening");
    return (listener.address() as AddressInfo).port;
  } catch {
    return undefined;
  } finally {
    await new Promise((resolve) => listener.close(resolve));
  }
}

async function untilDead(pid: number): Promise<void> {
  while (signalProcess(pid, 0)) {
    await sleep(DEATH_POLL_MS);
  }
}
