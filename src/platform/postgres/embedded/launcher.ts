import { spawn, spawnSync } from "node:child_process";
import { closeSync, existsSync, lchownSync, lstatSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Writable } from "node:stream";
import { InputError, messageOf } from "../../../core/errors.ts";
import { hasLinks, type Installation, linkLibraries, publicCopy } from "./installation.ts";

/** Runs one of Postgres's programs on a cluster's folder, which must lie directly in the home. */
export type Launcher = (program: "initdb" | "postgres" | "pg_ctl", folder: string, args: string[]) => Launched;

export interface Launched {
  signal(name: NodeJS.Signals): void;
  /** Undefined after success, and otherwise what went wrong. */
  ended: Promise<string | undefined>;
}

interface Account {
  uid: number;
  gid: number;
}

interface Method {
  installed: string;
  env?: NodeJS.ProcessEnv;
  prefix?: string[];
  /** Who must own the files, if that is not simply whoever runs the command. */
  owner?: Account;
  /** Whether the program runs as that owner. */
  drop?: boolean;
}

const ROOT = { uid: 0, gid: 0 };

/** initdb insists on a user that has a name, and every system has this one. */
const NOBODY = { uid: 65_534, gid: 65_534 };

/** Other services run as nobody too, so the server takes an id from the range that distributions leave unassigned. */
const UNNAMED = { uid: 65_432, gid: 65_432 };

const NAMESPACE = ["unshare", "--user", `--map-user=${NOBODY.uid}`, `--map-group=${NOBODY.gid}`];

/**
 * Runs its arguments, and interrupts them if descriptor 3 closes without a word, as it does if the supervisor is
 * killed.
 */
const WATCHDOG = ["/bin/sh", "-c", '(read word <&3 || kill -INT $$) & exec "$@" 3<&-', "leafwatch-watchdog"];

export function launcherFor(installation: Installation, home: string): Launcher {
  const method = chooseMethod(installation, home);
  return (program, folder, args) => {
    const owner = program === "initdb" && method.owner === UNNAMED ? NOBODY : method.owner;
    if (owner) {
      handOver(folder, owner);
    }
    // A program that starts inside the folder reaches it by this name, even if it may not enter the folders above.
    const name = existsSync("/proc/self/cwd") ? "/proc/self/cwd" : folder;
    const command = [...(method.prefix ?? []), join(method.installed, "bin", program), "-D", name, ...args];
    const options = { cwd: folder, env: environment(method), ...(method.drop ? owner : {}) };
    return launch(command, options, join(home, `${program}.log`));
  };
}

/** Postgres refuses to run as root. In a user namespace it only seems not to; failing that, it runs as someone else. */
function chooseMethod(installation: Installation, home: string): Method {
  if (process.getuid?.() !== 0) {
    return inPlace(installation, home);
  }
  const { uid, gid } = lstatSync(home);
  if (uid === 0 && process.platform === "linux") {
    const method = { ...inPlace(installation, home), prefix: NAMESPACE, owner: ROOT };
    const trial = [...NAMESPACE.slice(1), join(method.installed, "bin", "postgres"), "--version"];
    const options = { cwd: join(home, "libraries"), env: environment(method), stdio: "ignore" } as const;
    if (spawnSync(NAMESPACE[0], trial, options).status === 0) {
      return method;
    }
  }
  return { installed: publicCopy(installation), owner: uid === 0 ? UNNAMED : { uid, gid }, drop: true };
}

function inPlace(installation: Installation, home: string): Method {
  if (process.platform !== "linux") {
    // macOS drops library paths from the environment on the way through initdb's shell.
    return { installed: hasLinks(installation) ? installation.folder : publicCopy(installation) };
  }
  linkLibraries(installation, join(home, "libraries"));
  // Relative, because the loader would split a path at any colon in it.
  return { installed: installation.folder, env: { LD_LIBRARY_PATH: "../libraries:../libraries/others" } };
}

/** The user's PGPORT, locale and the like are not meant for this server. */
function environment(method: Method): NodeJS.ProcessEnv {
  const { PATH, SystemRoot, COMSPEC } = process.env;
  return { PATH, SystemRoot, COMSPEC, LC_ALL: "C", TZ: "UTC", ...method.env };
}

function handOver(folder: string, { uid, gid }: Account): void {
  if (lstatSync(folder).uid === uid) {
    return;
  }
  try {
    // The folder itself comes last, so that an interrupted change is taken up again.
    for (const name of [...readdirSync(folder, { recursive: true, encoding: "utf8" }), "."]) {
      lchownSync(join(folder, name), uid, gid);
    }
  } catch (error) {
    throw new InputError(
      `Postgres does not run as root, and ${folder} cannot be given to another user (${messageOf(error)}). Run Leafwatch as an ordinary user, or set DATABASE_URL.`,
    );
  }
}

function launch(command: string[], options: { cwd: string; env: NodeJS.ProcessEnv }, logPath: string): Launched {
  const [file, ...args] = process.platform === "win32" ? command : [...WATCHDOG, ...command];
  rmSync(logPath, { force: true });
  const log = openSync(logPath, "a");
  const child = spawn(file, args, { ...options, windowsHide: true, stdio: ["ignore", log, log, "pipe"] });
  closeSync(log);
  const watchdog = (child.stdio[3] as Writable).on("error", () => {});
  const ended = new Promise<string | undefined>((resolve) => {
    child.on("error", (error) => resolve(messageOf(error)));
    child.on("exit", (status, signal) => {
      watchdog.end("ended\n");
      resolve(status === 0 ? undefined : (failureIn(logPath) ?? `ended by ${signal ?? `status ${status}`}`));
    });
  });
  return { signal: (name) => child.kill(name), ended };
}

function failureIn(logPath: string): string | undefined {
  const lines = existsSync(logPath) ? readFileSync(logPath, "utf8").split("\n") : [];
  const failure = lines.find(
    (line) => /FATAL|PANIC|error|not found|^(postgres|initdb): /.test(line) && !line.includes("system is"),
  );
  return failure?.replace(/^.*(FATAL|PANIC): +/, "").trim();
}

export interface RunningServer {
  /** Begins a clean shutdown, which ends any connection that is still open. */
  stop(): void;
  /** Resolves when the server has gone, for whatever reason. */
  ended: Promise<unknown>;
}
