/** The built command on a data folder of its own, with the embedded Postgres. */
import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../src/io/package-root.ts";
import { openDatabase } from "../../src/platform/postgres/database.ts";
import type { Database } from "../../src/platform/postgres/sql.ts";
import { readSettings, type Settings } from "../../src/platform/settings.ts";

export interface Outcome {
  stdout: string;
  seconds: number;
  /** The most memory that the process held, with its threads and without Postgres. */
  peakMegabytes: number;
}

export interface Running {
  /** Waits for text on standard error. */
  says(pattern: RegExp): Promise<RegExpMatchArray>;
  /** Rejects unless it exits with 0. */
  ended: Promise<Outcome>;
  stop(): Promise<Outcome>;
}

export interface Instance {
  folder: string;
  settings: Settings;
  start(args: string[], env?: Record<string, string>): Running;
  run(...args: string[]): Promise<Outcome>;
  json<Value>(...args: string[]): Promise<Value>;
  withDatabase<Result>(use: (database: Database) => Promise<Result>): Promise<Result>;
}

const OWN_SETTINGS = /^(LEAFWATCH_|KAFKA_|DATABASE_URL$)/;

const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;

/** A command that has not started by then is killed, so that it fails one benchmark and holds up no other. */
const START_TIMEOUT_MS = 300_000;

const folders: string[] = [];

/** The environment, less what would point a benchmark at a real deployment. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !OWN_SETTINGS.test(name)));
}

function startCommand(args: string[], env: Record<string, string>): Running {
  const began = performance.now();
  const program = ["--import", REPORT_PEAK, packagePath("dist", "src", "cli", "main.js")];
  const child = spawn(process.execPath, [...program, ...args], { env: { ...plainEnvironment(), ...env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const ended = new Promise<Outcome>((resolve, reject) =>
    child.on("close", (status) => {
      const kilobytes = Number([...output.stderr.matchAll(/^peak (\d+)$/gm)].at(-1)?.[1]);
      return status === 0
        ? resolve({
            stdout: output.stdout,
            seconds: (performance.now() - began) / 1000,
            peakMegabytes: kilobytes / 1024,
          })
        : reject(new Error(`leafwatch ${args[0]} exited with ${status}:\n${output.stderr.slice(-2000)}`));
    }),
  );
  // A failure is thrown to whoever next waits for the command.
  ended.catch(() => {});
  return {
    ended,
    says: (pattern) =>
      new Promise((resolve, reject) => {
        const timeout = setTimeout(() => child.kill("SIGKILL"), START_TIMEOUT_MS).unref();
        const look = (): void => {
          const match = output.stderr.match(pattern);
          if (match) {
            clearTimeout(timeout);
            resolve(match);
          }
        };
        child.stderr.on("data", look);
        ended.then(() => reject(new Error(`leafwatch ${args[0]} ended without saying ${pattern}.`)), reject);
        look();
      }),
    stop(): Promise<Outcome> {
      child.kill("SIGTERM");
      return ended;
    },
  };
}

export async function newInstance(): Promise<Instance> {
  const folder = await mkdtemp(join(tmpdir(), "leafwatch-bench-"));
  folders.push(folder);
  const settings = readSettings({}, join(folder, "data"));
  const start: Instance["start"] = (args, env) => startCommand(args, { LEAFWATCH_DATA: settings.dataFolder, ...env });
  return {
    folder,
    settings,
    start,
    run: (...args) => start(args).ended,
    json: async (...args) => JSON.parse((await start(args).ended).stdout),
    async withDatabase<Result>(use: (database: Database) => Promise<Result>): Promise<Result> {
      const database = await openDatabase(settings);
      return use(database).finally(() => database.close());
    },
  };
}

export async function removeInstances(): Promise<void> {
  for (const folder of folders.splice(0)) {
    await rm(folder, { recursive: true, force: true });
  }
}
