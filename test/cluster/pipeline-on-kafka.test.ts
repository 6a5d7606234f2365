import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect, inject } from "vitest";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { scratchFolder } from "../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";

async function addValley(settings: Record<string, string>) {
  const leafwatch = commandWith({
    LEAFWATCH_DATA: join(scratchFolder(), "data"),
    DATABASE_URL: await scratchDatabase(),
    ...settings,
  });
  const boundary = sharedPath("cases/real-washington/boundary.geojson");
  await leafwatch.run(
    "add",
    "valley",
    "--boundary",
    boundary,
    "--source",
    sharedPath("data/landsat-washington/scenes"),
    "--no-objects",
  );
  return leafwatch;
}

function tileJobsDone(log: string) {
  const lines = log.split("\n").flatMap((line) => (line.startsWith("{") ? JSON.parse(line) : []));
  return lines.reduce((sum, line) => sum + (line.stage === "ndvi" ? (line.jobs ?? 0) : 0), 0);
}

testOnSharedData("704 real scenes give identical rows through Kafka, with two workers sharing the work", async () => {
  const alone = await addValley({ LEAFWATCH_THREADS: "2" });
  await alone.run("run", "--once");

  const kafka = { KAFKA_BROKERS: inject("kafkaBrokers"), KAFKA_PREFIX: `test-${randomUUID()}` };
  const cluster = await addValley({ ...kafka, LEAFWATCH_LOG: "json", LEAFWATCH_LOG_LEVEL: "debug" });
  const workers = [1, 2].map(() => cluster.start("run", "--role", "worker"));
  await Promise.all(workers.map((worker) => worker.says(/Watching/)));
  await cluster.run("run", "--once", "--role", "poller");
  await expect
    .poll(async () => (await cluster.json("status", "valley")).backlog, { timeout: 150_000, interval: 1500 })
    .toEqual([]);

  expect((await cluster.json("status", "valley")).granules).toMatchObject({ done: 704, pending: 0, failed: 0 });
  const rows = await cluster.run("weekly", "valley", "--format", "csv");
  expect(rows.split("\n").length).toBeGreaterThan(200);
  expect(rows).toBe(await alone.run("weekly", "valley", "--format", "csv"));
  for (const worker of workers) {
    worker.child.kill("SIGTERM");
    const { status, stderr } = await worker.ended;
    expect(status).toBe(0);
    expect(tileJobsDone(stderr)).toBeGreaterThan(70);
  }
});
