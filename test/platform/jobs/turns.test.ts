import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { STAGE_NAMES } from "../../../src/core/stages.ts";
import { Batches } from "../../../src/platform/jobs/batches.ts";
import { takeDueJobs } from "../../../src/platform/jobs/dispatch.ts";
import { hasWork } from "../../../src/platform/jobs/lanes.ts";
import { type Job, type NewJob, queueJobs } from "../../../src/platform/jobs/queue.ts";
import { openDatabase } from "../../../src/platform/postgres/database.ts";
import type { Database } from "../../../src/platform/postgres/sql.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { createDatabase } from "../../support/database.ts";

const HOST = "https://example.org";

describe("a round of publishing", () => {
  let database: Database;

  beforeAll(async () => {
    const { url, drop } = await createDatabase();
    database = await openDatabase(readSettings({ DATABASE_URL: url }));
    await database.rows("insert into regions (name, shape, hectares) values ('a', '[]', 1), ('b', '[]', 1)");
    await database.rows("insert into layers (region_id, product) values (1, 'p'), (2, 'p')");
    return () => database.close().finally(drop);
  });
  beforeEach(async () => void (await database.rows("truncate jobs, backfills, failing_hosts")));

  /** Jobs of the weeks from 1 on, whose keys are such as `ndvi 2 w7`. */
  const queue = (stage: NewJob["stage"], layerId: number, weeks: number, rest: Partial<NewJob> = {}) =>
    queueJobs(
      database,
      Array.from({ length: weeks }, (_, at) => {
        return { stage, key: `${stage} ${layerId} w${at + 1}`, regionId: layerId, layerId, fromWeek: at + 1, ...rest };
      }),
    );
  const round = async () => (await takeDueJobs(database, STAGE_NAMES, 20)).map(({ key }) => key);
  const rest = (rests: number, left: string, since = "0") =>
    database.rows(
      `insert into failing_hosts values ($1, '', now() - $4::interval, $2, now() + $3::interval)
       on conflict (host) do update set rests = $2, resting_until = excluded.resting_until, since = excluded.since`,
      [HOST, rests, left, since],
    );

  test("takes the newest of each layer, and nothing that waits for an earlier stage of its own", async () => {
    await Promise.all([queue("ndvi", 1, 1000), queue("change", 1, 1), queue("change", 2, 1)]);
    const keys = await round();
    expect([keys.length, keys[0], keys[255], keys[256]]).toEqual([257, "ndvi 1 w1000", "ndvi 1 w745", "change 2 w1"]);
    expect(await round()).toEqual([]);
  });

  test("reads no more rows with 30,000 jobs waiting than with 1,000", async () => {
    const rowsRead = () =>
      database.transaction(async (sql) => {
        const count =
          "select seq_tup_read + idx_tup_fetch as rows from pg_stat_xact_user_tables where relname = 'jobs'";
        const [before] = await sql.rows<{ rows: number }>(count);
        expect(await takeDueJobs(sql, STAGE_NAMES, 20)).toHaveLength(256);
        return (await sql.rows<{ rows: number }>(count))[0].rows - before.rows;
      });
    await queue("ndvi", 1, 1000);
    const few = await rowsRead();
    await Promise.all([queue("ndvi", 1, 15_000), queue("change", 1, 15_000)]);
    await database.rows("analyze jobs");
    expect(few).toBeGreaterThan(256);
    expect(await rowsRead()).toBeLessThan(few + 10);
  });

  test("plans remote granules only so far ahead of their reading", async () => {
    await queue("plan", 1, 5, { host: HOST });
    await queue("ndvi", 1, 300, { host: HOST, precedence: 9 });
    expect((await round()).filter((key) => key.startsWith("plan"))).toEqual([]);
    await database.rows("delete from jobs where stage = 'ndvi' and from_week > 200");
    expect((await round()).filter((key) => key.startsWith("plan"))).toHaveLength(5);
  });

  test("gives a resting host nothing, and then a few jobs as a probe, of fresh imagery first", async () => {
    await Promise.all([queue("ndvi", 1, 50, { host: HOST }), queue("ndvi", 2, 1, { host: HOST })]);
    await database.rows("insert into backfills (layer_id) values (1)");
    await rest(1, "1 hour");
    expect([await round(), await hasWork(database, STAGE_NAMES)]).toEqual([[], true]);
    await rest(2, "1 hour");
    expect(await hasWork(database, STAGE_NAMES)).toBe(false);
    await rest(2, "0");
    expect(await round()).toEqual(["ndvi 2 w1"]);
    await database.rows("delete from jobs where layer_id = 2");
    expect(await round()).toEqual([50, 49, 48, 47].map((week) => `ndvi 1 w${week}`));
  });

  test("lets a layer go on without a failing host at once, or in a backfill after six hours", async () => {
    await Promise.all([1, 2].flatMap((layer) => [queue("ndvi", layer, 1, { host: HOST }), queue("change", layer, 1)]));
    await database.rows("insert into backfills (layer_id) values (1)");
    await rest(3, "5 minutes", "5 hours");
    expect([await round(), await hasWork(database, STAGE_NAMES)]).toEqual([["change 2 w1"], true]);
    await rest(3, "5 minutes", "7 hours");
    expect(await round()).toEqual(["change 1 w1"]);
  });
});

describe("a worker", () => {
  let lastId = 0;
  const jobsOf = (regionId: number, count: number, rest: Partial<Job> = {}) =>
    Array.from({ length: count }, () => {
      const job = {
        id: ++lastId,
        regionId,
        weight: 1,
        attempts: 0,
        precedence: 0,
        backfill: true,
        host: null,
        ...rest,
      };
      return { ...job, lane: `${regionId} ${job.host} ${job.attempts}` } as Job;
    });
  const batchesWith = (...jobs: Job[][]) => {
    const batches = new Batches({ name: "ndvi", topic: "", handle: async () => {} }, 4);
    batches.add(jobs.flat());
    return batches;
  };
  const takeAll = (batches: Batches) => {
    const taken = [];
    for (let batch = batches.take(); batch; batch = batches.take()) {
      taken.push(batch);
    }
    return taken;
  };
  const regionsOf = (taken: ReturnType<typeof takeAll>) => taken.map(({ jobs }) => jobs[0].regionId);

  test("lets regions take turns, and starts fresh imagery though backfills hold all their capacity", () => {
    const batches = batchesWith(jobsOf(1, 100), jobsOf(2, 100));
    const taken = takeAll(batches);
    expect(regionsOf(taken)).toEqual([1, 2, 1, 2]);
    batches.add(jobsOf(3, 2, { backfill: false }));
    taken[0].release();
    expect(regionsOf(takeAll(batches))).toEqual([3, 3, 1]);
  });

  test("gives one host a third of its remote capacity, and a new host a start when all of that hangs", () => {
    const on = (host: number) => jobsOf(host, 100, { host: `${HOST}:${host}` });
    const batches = batchesWith(on(1));
    expect(regionsOf(takeAll(batches))).toEqual([1, 1, 1, 1]);
    batches.add([...on(2), ...on(3)]);
    expect(takeAll(batches)).toHaveLength(8);
    batches.add([...on(4), ...jobsOf(5, 1)]);
    expect(regionsOf(takeAll(batches))).toEqual([4, 5]);
  });

  test("runs a lane in the order of precedence, and a job that has failed alone", () => {
    const light = { weight: 1 / 4, host: HOST };
    const weeks = [3, 9, 5].flatMap((precedence) => jobsOf(1, 1, { ...light, precedence }));
    const taken = takeAll(batchesWith(weeks, jobsOf(1, 2, { ...light, attempts: 1 })));
    expect(taken.map(({ jobs }) => jobs.map((job) => job.precedence))).toEqual([[9], [0], [5, 3], [0]]);
  });
});
