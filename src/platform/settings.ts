import { availableParallelism, homedir } from "node:os";
import { join, resolve } from "node:path";
import { UsageError } from "../core/errors.ts";

/** Where Leafwatch keeps things, and how much of the machine it takes. Plain data, as worker threads get a copy. */
export interface Settings {
  dataFolder: string;
  /** Absent for the embedded Postgres. */
  databaseUrl?: string;
  /** A folder, or an `s3://` URL. */
  store: string;
  threads: number;
  /** How long a job may make no progress. */
  jobTimeoutMs: number;
}

/** Each thread holds a few tiles and a pack, some 100 MB, and more than this many wait on the disk anyway. */
const MOST_DEFAULT_THREADS = 8;

function threadsOf(text: string | undefined): number {
  if (!text) {
    return Math.min(availableParallelism(), MOST_DEFAULT_THREADS);
  }
  if (!/^[1-9]\d{0,2}$/.test(text)) {
    throw new UsageError(`LEAFWATCH_THREADS is "${text}": set it to a whole number from 1 to 999.`);
  }
  return Number(text);
}

/** Ten minutes. The longest task, a tile's replay of forty years, takes some ten seconds. */
const DEFAULT_JOB_TIMEOUT_MS = 600_000;

function jobTimeoutOf(text: string | undefined): number {
  if (text && !/^[1-9]\d{2,8}$/.test(text)) {
    throw new UsageError(`LEAFWATCH_JOB_TIMEOUT_MS is "${text}": set it to a whole number of milliseconds, from 100.`);
  }
  return text ? Number(text) : DEFAULT_JOB_TIMEOUT_MS;
}

function storeOf(text: string | undefined, dataFolder: string): string {
  if (text?.startsWith("s3://")) {
    return text;
  }
  if (text?.includes("://")) {
    throw new UsageError(`LEAFWATCH_STORE is "${text}": set it to a folder or to s3://BUCKET/PREFIX.`);
  }
  return text ? resolve(text) : join(dataFolder, "tiles");
}

export function readSettings(env: NodeJS.ProcessEnv, dataOption?: string): Settings {
  const dataFolder = resolve(dataOption || env.LEAFWATCH_DATA || join(homedir(), ".leafwatch"));
  return {
    dataFolder,
    databaseUrl: env.DATABASE_URL || undefined,
    store: storeOf(env.LEAFWATCH_STORE, dataFolder),
    threads: threadsOf(env.LEAFWATCH_THREADS),
    jobTimeoutMs: jobTimeoutOf(env.LEAFWATCH_JOB_TIMEOUT_MS),
  };
}

export function publicUrlOf(text: string | undefined): string | undefined {
  if (!text) {
    return undefined;
  }
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new UsageError(`LEAFWATCH_PUBLIC_URL is "${text}": set it to an address such as https://forest.example.org.`);
  }
  const { origin, pathname } = new URL(text);
  return (origin + pathname).replace(/\/+$/, "");
}
