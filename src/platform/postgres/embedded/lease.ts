import { spawn } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, realpathSync } from "node:fs";
import type { Socket } from "node:net";
import { parse } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { InputError, messageOf } from "../../../core/errors.ts";
import { packagePath } from "../../../io/package-root.ts";
import { clusterOf, DATABASE, type Handshake, homeOf, SOCKET_PORT, SUPERUSER } from "./layout.ts";
import { reachSupervisor } from "./lock.ts";
import { shortPathTo } from "./socket.ts";

export interface Lease {
  /** A superuser's connection to a UTF-8 database. It stays valid if the server dies and is started again. */
  connection: pg.ClientConfig;
  /** Close the connections first. If this is the last lease, resolves once the server has stopped. */
  release(): Promise<void>;
}

/** A supervisor that is stopping or loses the election costs one try. This many in a row means that none can run. */
const MOST_TRIES = 20;

/** The pause after a dead server could not be started again, as on a full disk. */
const RESTART_PAUSE_MS = 1000;

/**
 * Starts the data folder's Postgres, or joins the commands that are using it. A lease is an open connection to the
 * supervisor, the process that runs the server, so it ends with the command however that ends.
 */
export async function leaseEmbeddedPostgres(dataFolder: string): Promise<Lease> {
  const home = openHome(dataFolder);
  const endLease = hold(home, await joinSupervisor(home));
  const identity = { user: SUPERUSER, database: DATABASE, ssl: false };
  if (process.platform === "win32") {
    const { loopbackAccess } = await import("./windows.ts");
    return { connection: { ...identity, ...loopbackAccess(home) }, release: endLease };
  }
  const short = shortPathTo(clusterOf(home));
  let released: Promise<void> | undefined;
  return {
    connection: { ...identity, host: short.path, port: SOCKET_PORT },
    release: () => {
      released ??= endLease().finally(short.close);
      return released;
    },
  };
}

function openHome(dataFolder: string): string {
  const home = homeOf(dataFolder);
  try {
    mkdirSync(dataFolder, { recursive: true });
    mkdirSync(home, { recursive: true, mode: 0o700 });
    chmodSync(home, 0o700);
    return realpathSync.native(home);
  } catch (error) {
    throw new InputError(
      `Cannot keep a database in ${dataFolder} (${messageOf(error)}). Choose a folder of your own with --data.`,
    );
  }
}

/** Stays joined, starting a new supervisor and server whenever they die, until the returned function is called. */
function hold(home: string, first: Socket): () => Promise<void> {
  let supervisor = first;
  let wanted = true;
  const staying = (async () => {
    // A data folder that was deleted under a running command must not quietly come back empty.
    while (wanted && existsSync(clusterOf(home))) {
      if (supervisor.closed) {
        supervisor = await joinSupervisor(home).catch(() => sleep(RESTART_PAUSE_MS, supervisor));
      }
      await closing(wanted ? supervisor.unref() : supervisor.end());
    }
  })();
  return async () => {
    wanted = false;
    supervisor.ref().end();
    await staying;
  };
}

async function closing(socket: Socket): Promise<void> {
  if (!socket.closed) {
    await new Promise((resolve) => socket.once("close", resolve));
  }
}

async function joinSupervisor(home: string): Promise<Socket> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const supervisor = (await reachSupervisor(home)) ?? startSupervisor(home);
    const handshake = await handshakeFrom(supervisor);
    if (handshake?.state === "ready") {
      return supervisor;
    }
    supervisor.destroy();
    if (handshake?.state === "failed") {
      throw new InputError(handshake.cause);
    }
  }
  throw new InputError(`The process that runs the database in ${home} keeps ending. Install Leafwatch again.`);
}

/**
 * The supervisor gets a session of its own and none of our streams, so neither Ctrl-C nor a shell's pipe involves it.
 */
function startSupervisor(home: string): Socket {
  const program = packagePath("dist", "src", "platform", "postgres", "embedded", "supervisor.js");
  if (!existsSync(program)) {
    throw new InputError(`${program} is missing. Run "npm run build".`);
  }
  // Node's settings are meant for the command: --inspect would clash, and extra certificates slow the start.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_")));
  const child = spawn(process.execPath, [program, home], {
    cwd: parse(home).root,
    env,
    detached: true,
    windowsHide: true,
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  const supervisor = child.stdio[3] as Socket;
  child.on("error", () => supervisor.destroy());
  child.unref();
  return supervisor;
}

/** Undefined if the supervisor goes without a word, as one does that was already stopping. */
function handshakeFrom(supervisor: Socket): Promise<Handshake | undefined> {
  return new Promise((resolve) => {
    let line = "";
    supervisor.setEncoding("utf8");
    supervisor.on("data", (text) => {
      line += text;
      if (line.endsWith("\n")) {
        resolve(JSON.parse(line));
      }
    });
    supervisor.on("error", () => resolve(undefined));
    supervisor.on("close", () => resolve(undefined));
  });
}
