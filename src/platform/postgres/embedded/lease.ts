import { spawn } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, realpathSync } from "node:fs";
import type { Socket } from "node:net";
import { parse } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { InputError, messageOf } from "../../../core/errors.ts";
import { packagePath } from "../../../io/package-root.ts";
import { clusterOf, DATABASE, type Greeting, homeOf, SOCKET_PORT, SUPERUSER } from "./layout.ts";
import { reachKeeper } from "./lock.ts";
import { shortPathTo } from "./socket.ts";

export interface Lease {
  /** A superuser's connection to a UTF-8 database. It stays valid if the server dies and is started again. */
  connection: pg.ClientConfig;
  /** Close the connections first. If this is the last lease, resolves once the server has stopped. */
  release(): Promise<void>;
}

/** A keeper that is stopping or loses the election costs one try. This many in a row means that none can run. */
const MOST_TRIES = 20;

/** The pause after a dead server could not be started again, as on a full disk. */
const REVIVAL_PAUSE_MS = 1000;

/**
 * Starts the data folder's Postgres, or joins the commands that are using it. A lease is an open connection to the
 * keeper, the process that runs the server, so it ends with the command however that ends.
 */
export async function leaseEmbeddedPostgres(dataFolder: string): Promise<Lease> {
  const home = openHome(dataFolder);
  const letGo = hold(home, await joinKeeper(home));
  const identity = { user: SUPERUSER, database: DATABASE, ssl: false };
  if (process.platform === "win32") {
    const { loopbackAccess } = await import("./windows.ts");
    return { connection: { ...identity, ...loopbackAccess(home) }, release: letGo };
  }
  const short = shortPathTo(clusterOf(home));
  let released: Promise<void> | undefined;
  return {
    connection: { ...identity, host: short.path, port: SOCKET_PORT },
    release: () => {
      released ??= letGo().finally(short.close);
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

/** Stays joined, starting a new keeper and server whenever they die, until the returned function is called. */
function hold(home: string, first: Socket): () => Promise<void> {
  let keeper = first;
  let wanted = true;
  const staying = (async () => {
    // A data folder that was deleted under a running command must not quietly come back empty.
    while (wanted && existsSync(clusterOf(home))) {
      if (keeper.closed) {
        keeper = await joinKeeper(home).catch(() => sleep(REVIVAL_PAUSE_MS, keeper));
      }
      await closing(wanted ? keeper.unref() : keeper.end());
    }
  })();
  return async () => {
    wanted = false;
    keeper.ref().end();
    await staying;
  };
}

async function closing(socket: Socket): Promise<void> {
  if (!socket.closed) {
    await new Promise((resolve) => socket.once("close", resolve));
  }
}

async function joinKeeper(home: string): Promise<Socket> {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const keeper = (await reachKeeper(home)) ?? startKeeper(home);
    const greeting = await greetingFrom(keeper);
    if (greeting?.state === "ready") {
      return keeper;
    }
    keeper.destroy();
    if (greeting?.state === "failed") {
      throw new InputError(greeting.cause);
    }
  }
  throw new InputError(`The process that runs the database in ${home} keeps ending. Install Leafwatch again.`);
}

/** The keeper gets a session of its own and none of our streams, so neither Ctrl-C nor a shell's pipe involves it. */
function startKeeper(home: string): Socket {
  const program = packagePath("dist", "src", "platform", "postgres", "embedded", "keeper.js");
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
  const keeper = child.stdio[3] as Socket;
  child.on("error", () => keeper.destroy());
  child.unref();
  return keeper;
}

/** Undefined if the keeper goes without a word, as one does that was already stopping. */
function greetingFrom(keeper: Socket): Promise<Greeting | undefined> {
  return new Promise((resolve) => {
    let line = "";
    keeper.setEncoding("utf8");
    keeper.on("data", (text) => {
      line += text;
      if (line.endsWith("\n")) {
        resolve(JSON.parse(line));
      }
    });
    keeper.on("error", () => resolve(undefined));
    keeper.on("close", () => resolve(undefined));
  });
}
