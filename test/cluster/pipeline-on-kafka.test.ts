import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect, inject, test, vi } from "vitest";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { everyDays, serveArchive } from "../support/remote-archive.ts";
import { FLAT_BOX } from "../support/scenes.ts";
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

test("through Kafka, a backfill that hangs on every worker holds up no other region, and is handed back at a stop", async () => {
  const days = everyDays("2015-01-05", 7, 400);
  const [far, near] = [await serveArchive(days), await serveArchive(days.slice(0, 5))];
  const release = far.hold((day) => day > days[0]);
  const cluster = commandWith({
    LEAFWATCH_DATA: join(scratchFolder(), "data"),
    DATABASE_URL: await scratchDatabase(),
    KAFKA_BROKERS: inject("kafkaBrokers"),
    KAFKA_PREFIX: `test-${randomUUID()}`,
    LEAFWATCH_THREADS: "1",
    // So long that no time-out can be what frees the workers.
    LEAFWATCH_HTTP_TIMEOUT_MS: "900000",
  });
  const add = (name: string, source: string) =>
    cluster.run(
      "add",
      name,
      "--bbox",
      FLAT_BOX.join(),
      "--source",
      source,
      "--from",
      "2015",
      "--no-objects",
      "--no-check",
    );
  const doneIn = async (name: string) => {
    const { granules, backlog } = await cluster.json("status", name);
    return backlog.length === 0 && granules.done;
  };
  const patiently = { timeout: 120_000, interval: 1000 };
  const workers = [1, 2].map(() => cluster.start("run", "--role", "worker,poller"));
  await Promise.all(workers.map((worker) => worker.says(/Watching/)));
  await add("far", far.source.location);
  // More than one process sends before it has had an answer.
  await vi.waitUntil(() => far.web.traffic.open > 48, patiently);

  await Promise.all([add("local", near.folder), add("remote", near.source.location)]);
  await expect.poll(() => Promise.all(["local", "remote", "far"].map(doneIn)), patiently).toEqual([5, 5, false]);

  workers[0].child.kill("SIGTERM");
  expect((await workers[0].ended).status).toBe(0);
  release();
  await expect.poll(() => doneIn("far"), patiently).toBe(400);
  workers[1].child.kill("SIGTERM");
  await workers[1].ended;
});
