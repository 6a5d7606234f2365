import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test, vi } from "vitest";
import { finishJobs, type Job, postponeJobs, queueJobs } from "../../../src/platform/jobs/queue.ts";
import { endStalledTransactions, openDatabase } from "../../../src/platform/postgres/database.ts";
import type { Database } from "../../../src/platform/postgres/sql.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { createDatabase } from "../../support/database.ts";

let database: Database;

beforeAll(async () => {
  const { url, drop } = await createDatabase();
  database = await openDatabase(readSettings({ DATABASE_URL: url }));
  return () => database.close().finally(drop);
});

const load = async (key: string) =>
  (await database.rows<Job & { error: string }>("select * from jobs where key = $1", [key]))[0];

async function queue(key: string) {
  await queueJobs(database, [{ stage: "weekly", key, regionId: null }]);
  return load(key);
}

test("work on outdated input neither finishes a job nor puts it off", async () => {
  const stale = await queue("revised");
  const current = await queue("revised");
  expect(await postponeJobs(database, [stale], "its checkpoint is gone")).toBe(false);
  expect(await finishJobs(database, [stale])).toEqual([]);
  expect(await load("revised")).toEqual(current);
  expect(await finishJobs(database, [current])).toEqual([current]);
});

test("a failure that two workers meet counts once, whatever bytes its cause quotes", async () => {
  const job = await queue("doubled");
  expect(await postponeJobs(database, [job], "bad tag \0")).toBe(true);
  expect(await postponeJobs(database, [job], "again")).toBe(false);
  expect(await load("doubled")).toMatchObject({ attempts: 1, error: "bad tag \ufffd" });
});

test("a transaction whose process has gone silent is undone, and one that only reads is left alone", async () => {
  const job = await queue("stalled");
  let wake = () => {};
  const asleep = new Promise<void>((resolve) => {
    wake = resolve;
  });
  const writing = database.transaction((sql) => finishJobs(sql, [job]).then(() => asleep));
  const reading = database.transaction((sql) => sql.rows("select from jobs").then(() => asleep));
  await sleep(100);
  expect(await endStalledTransactions(database, 3600)).toBe(0);
  await vi.waitFor(async () => expect(await endStalledTransactions(database, 0)).toBe(1), 30_000);
  await database.rows("select from jobs for update");
  wake();
  await Promise.all([expect(writing).rejects.toThrow(), reading]);
  expect(await load("stalled")).toEqual(job);
});
