/** Workers that are frozen or slow. Each fault begins on a pipeline at rest, so that it is the only one. */
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { WORKERS } from "./fleet.ts";
import { feedUntil } from "./kills.ts";
import type { StoreRequest, Verdict } from "./store-proxy.ts";
import { SESSION_MS, until, type World } from "./world.ts";

/** Holds the first request of a kind until `release`. The others of that kind get `rest`, for as long as the rule stands. */
async function holdFirst(world: World, method: string, folder: string, rest: Verdict) {
  await world.settle();
  await world.untilGroupOf(WORKERS.length, "observations");
  // A worker may still be on the second copy of a finished job, and holding its request would prove nothing.
  await until("no worker is at work", () => WORKERS.every((name) => world.fleet.stagesInHand(name).length === 0));
  let held: StoreRequest | undefined;
  let release = () => {};
  const released = new Promise<Verdict>((resolve) => {
    release = () => resolve("pass");
  });
  world.store.rule = (request) => {
    if (request.method !== method || !request.path.includes(`/${folder}/`)) {
      return undefined;
    }
    held ??= request;
    return request.path === held.path && request.from === held.from ? released : rest;
  };
  await feedUntil(world, `a worker asks the store for ${folder}`, () => held);
  return { worker: (held as unknown as StoreRequest).from, release };
}

/**
 * A worker freezes with a tile replayed and not yet committed. New granules then reach that tile. The store refuses the
 * other workers, so the job is still there when the frozen one wakes, and only its revision can stop the commit.
 */
export async function freezeWithStaleWork(world: World) {
  const { fleet, postgres, count } = world;
  const { worker, release } = await holdFirst(world, "PUT", "expected", "refuse");
  fleet.signal(worker, "SIGSTOP");
  expect(fleet.stagesInHand(worker)).toContain("change");
  const listJobs = () => postgres.rows("select id::integer, revision from jobs where stage = 'change'");
  const before = new Map((await listJobs()).map((job) => [job.id, job.revision]));

  world.arrivals.finish();
  await world.untilGroupOf(WORKERS.length - 1, "observations");
  count("frozen past the session time-out");
  await until("the others have read the new granules", () => world.isThrough("plan ndvi"));
  const revised = (await listJobs()).filter((job) => job.revision > before.get(job.id)).map((job) => job.id);

  const isRevised = (id: number) => revised.includes(id);
  const dropped = fleet.collect((line) => line.from === worker && line.dropped?.some(isRevised));
  release();
  fleet.signal(worker, "SIGCONT");
  await until(
    "the frozen worker has tried to commit",
    () => dropped.length || !fleet.stagesInHand(worker).includes("change"),
  );
  count("frozen worker's stale commit dropped", dropped.length);
  world.store.rule = undefined;
}

/** A worker freezes inside a transaction, with the lock that every commit of the layer needs. The others must finish. */
export async function freezeWithLock(world: World) {
  const { fleet, postgres } = world;
  const { worker, release } = await holdFirst(world, "PUT", "ndvi", "refuse");
  const isIn = async (condition: string) =>
    (await postgres.rows(`select from pg_stat_activity where usename = $1 and ${condition}`, [worker])).length > 0;

  // The test holds the lock first, so that the worker queues for it and is given it in its sleep.
  const client = await postgres.pool.connect();
  await client.query("begin; select from layers for no key update");
  release();
  await until("the worker waits for the lock", () => isIn("wait_event_type = 'Lock'"));
  fleet.signal(worker, "SIGSTOP");
  await client.query("rollback").finally(() => client.release());
  await until("the frozen worker has the lock", () => isIn("backend_xid is not null and wait_event = 'ClientRead'"));

  world.store.rule = undefined;
  await until("the others have read the granules", () => world.isThrough("plan ndvi"));
  world.count("frozen with the layer's lock");
  fleet.signal(worker, "SIGCONT");
}

/** One read takes twice the session time-out. The worker must stay in its group, and its offsets be committed. */
export async function readSlowly(world: World) {
  const topic = "leafwatch.observations";
  const { worker, release } = await holdFirst(world, "GET", "checkpoints", "pass");
  const joins = world.fleet.collect((line) => line.kafkajs?.groupId === topic && /has joined/.test(line.msg));
  await sleep(2 * SESSION_MS);
  expect(world.fleet.stagesInHand(worker)).toContain("change");
  release();
  world.store.rule = undefined;
  await world.administer((admin) =>
    until("every offset is committed", async () => {
      const [{ partitions }] = await admin.fetchOffsets({ groupId: topic, topics: [topic] });
      const committed = new Map(partitions.map(({ partition, offset }) => [partition, Math.max(0, Number(offset))]));
      const ends = await admin.fetchTopicOffsets(topic);
      return ends.every(({ partition, high }) => committed.get(partition) === Number(high));
    }),
  );
  expect(joins, "rebalances during the slow read").toEqual([]);
  world.count("read slower than the session time-out");
}
