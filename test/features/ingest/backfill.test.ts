import { afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { formatWeek, weekOf } from "../../../src/core/week.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { listSources, queuePolls } from "../../../src/features/ingest/sql/sources.ts";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import { listRegions } from "../../../src/features/regions/sql/regions.ts";
import { deleteRegion } from "../../../src/features/setup/sql/regions.ts";
import { RegionStatus } from "../../../src/features/status/schemas.ts";
import { WeekPage } from "../../../src/features/weekly/schemas.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import { standingFacts } from "../../support/archive.ts";
import { samplesAt } from "../../support/metrics.ts";
import { dayAsked, everyDays, serveArchive } from "../../support/remote-archive.ts";
import { FLAT_BOX, QA, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatName } from "../../support/stac.ts";
import { daysAgo, webhookReceiver } from "../../support/subscribers.ts";
import { answer } from "../../support/web.ts";

const SMALL = boundaryOfBbox(FLAT_BOX.join());

/** Holds a grid of 256 by 256 pixels, and lies on four tiles. */
const WIDE = boundaryOfBbox("3.52,47.19,3.64,47.275");

const BARE = { red: 14_545, nir: 16_364 };
const PATIENTLY = { timeout: 60_000, interval: 100 };

let leafwatch: TestServer;

beforeAll(async () => {
  vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");
  leafwatch = await openServer();
  return leafwatch.close;
});
afterEach(async () => {
  for (const { id } of await listRegions(leafwatch.database)) {
    await leafwatch.database.transaction((sql) => deleteRegion(sql, id));
  }
});

/** Adds a region and has it polled, without waiting for the work. */
async function start(name: string, boundary: typeof SMALL, source: Parameters<TestServer["add"]>[2]) {
  const { region } = await leafwatch.add(name, boundary, source, { objects: false });
  await queuePolls(leafwatch.database, await listSources(leafwatch.database, region.id));
  leafwatch.dispatchNow();
}

const weekName = (day: string) => formatWeek(weekOf(day));
const weeksOf = async (name: string) => (await leafwatch.weekly(name)).map(({ week }) => week);
const filesAsked = (web: Awaited<ReturnType<typeof serveArchive>>["web"]) => web.requests.filter(dayAsked);

async function resultsOf(name: string) {
  return { weeks: await leafwatch.weekly(name), alerts: standingFacts(await leafwatch.alerts(name)) };
}

describe("a backfill", () => {
  test("shows its newest weeks while older ones are unread, and says everywhere what they lack", async () => {
    const days = everyDays("2020-01-06", 7, 60);
    const { source, hold } = await serveArchive(days);
    // The earliest gives the grid. The first two batches have 8 and 32 granules, so the newest 40 are in none with these.
    const release = hold((day) => day > days[0] && day < days[20]);
    await start("farm", SMALL, source);
    await expect.poll(() => weeksOf("farm"), PATIENTLY).toEqual(days.slice(20).map(weekName));

    const partial = { ndvi_mean: 0.7778, pixels: 64, anomaly: null, flag: "too-little-data", lacks: "history" };
    const { items } = await leafwatch.json(WeekPage, "regions/farm/weekly");
    expect(items).toMatchObject(days.slice(20).map(() => partial));
    expect(await leafwatch.database.rows("select distinct lacks from leafwatch.weekly")).toEqual([
      { lacks: "history" },
    ]);
    expect(await leafwatch.command.run("weekly", "farm")).toMatch(/lacks\n.*history\n/);
    const { backfills, layers } = await leafwatch.json(RegionStatus, "regions/farm/status");
    expect(backfills).toMatchObject([{ step: "reading", done: 40, total: 60 }]);
    expect(layers[0].note).toContain("whole history");
    expect(await leafwatch.command.run("status", "farm")).toContain("Reading granules [#############.......] 40 of 60");

    release();
    await leafwatch.catchUp();
    expect((await leafwatch.weekly("farm")).map(({ lacks }) => lacks)).toEqual(days.map(() => null));
    expect((await leafwatch.status("farm")).backfills).toEqual([]);
  });

  test("of a second source leaves the rows standing, and marks those that it will change", async () => {
    const days = everyDays("2020-01-06", 7, 3);
    const [first, second] = [await serveArchive(days), await serveArchive(["2020-01-14"], () => BARE)];
    await start("farm", SMALL, first.source);
    await leafwatch.catchUp();
    const release = second.hold(() => true);
    await start("farm", SMALL, second.source);
    const lacking = async () => (await leafwatch.weekly("farm")).map(({ lacks, granules }) => [lacks, granules]);
    await expect.poll(lacking, PATIENTLY).toEqual([
      [null, 1],
      ["granules", 1],
      ["history", 1],
    ]);
    release();
    await leafwatch.catchUp();
    expect(await lacking()).toEqual([1, 2, 1].map((granules) => [null, granules]));
  });

  test("that is long and large has the detector follow its reading, and ends as a local one does", async () => {
    const days = everyDays("2017-01-02", 28, 70);
    const grid = simulatedGrid(256, 256);
    const clearing = (day: string, column: number, row: number) =>
      row > 200 && day > (column < 100 ? days[25] : days[50]) && column % 120 < 40;
    const { source, folder, hold } = await serveArchive(days, (day) => ({
      grid,
      red: (column, row) => (clearing(day, column, row) ? BARE.red : 9091 + ((column * weekOf(day)) % 97)),
      qa: (column) => ((column + 7 * weekOf(day)) % 256 < 60 ? QA.cloud : QA.clear),
    }));
    await start("local", WIDE, { location: folder });
    await leafwatch.catchUp();

    const release = hold((day) => day === days[45]);
    await start("remote", WIDE, source);
    const replayedTo = async () => {
      const rows = await leafwatch.database.rows<{ week: number }>(
        "select max(week) as week from checkpoints join layers l on l.id = layer_id join regions r on r.id = region_id where name = 'remote'",
      );
      return rows[0].week ?? 0;
    };
    await expect.poll(replayedTo, PATIENTLY).toBeGreaterThan(weekOf(days[6]));
    expect(await replayedTo()).toBeLessThanOrEqual(weekOf(days[45]));
    expect(await leafwatch.alerts("remote")).toEqual([]);
    release();
    await leafwatch.catchUp();

    const wanted = await resultsOf("local");
    expect(wanted.alerts.length).toBeGreaterThanOrEqual(3);
    expect(await resultsOf("remote")).toEqual(wanted);
  });

  test("takes its grid from a later granule if the earliest is away, and tells nobody until that is read", async () => {
    const days = everyDays(daysAgo(16 * 59), 16, 60);
    const { web, source } = await serveArchive(days, (day) => (day >= days[56] ? BARE : {}));
    web.routes.push((request, response) => dayAsked(request) === days[0] && answer(response, 503));
    const receiver = await webhookReceiver();
    await createSubscription(leafwatch.database, { channel: "webhook", target: receiver.url }, { allowPrivate: true });
    await start("farm", SMALL, source);
    await leafwatch.catchUp();
    expect(await weeksOf("farm")).toEqual(days.slice(1).map(weekName));
    expect(await leafwatch.alerts("farm", { kinds: ["patch"] })).toContainEqual(
      expect.objectContaining({ status: "confirmed" }),
    );
    expect((await leafwatch.status("farm")).backlog.at(-1)?.error).toContain("held back");
    expect(receiver.heard()).toEqual([]);

    await leafwatch.database.rows("update backfills set withheld_since = now() - interval '7 hours'");
    await leafwatch.catchUp();
    expect(receiver.heard()).not.toEqual([]);
    web.routes.pop();
    await leafwatch.catchUp();
    expect(await weeksOf("farm")).toEqual(days.map(weekName));
  });
});

describe("remote files", () => {
  const noisy = (value: number) => (column: number, row: number) =>
    value + (Math.imul(column * 1024 + row, 0x9e3779b1) >>> 26);
  const scene = { grid: simulatedGrid(512, 256), red: noisy(9060), nir: noisy(21790) };
  const BOTH_BLOCKS = boundaryOfBbox("3.52,47.19,3.74,47.275");

  test("are fetched once for all stages and regions", async () => {
    const { web, source } = await serveArchive(everyDays("2020-01-06", 7, 3), () => scene);
    for (const name of ["a", "b", "c"]) {
      await leafwatch.add(name, BOTH_BLOCKS, source, { objects: false });
    }
    // Else a region that is listed after another has begun to read would check the files' heads again.
    const listed = () => leafwatch.database.rows("select from granules").then((rows) => rows.length === 9);
    await queuePolls(leafwatch.database, await listSources(leafwatch.database));
    await leafwatch.database.rows(
      "insert into jobs (stage, key, rank, holds, region_id, payload, weight, not_before) select 'poll', 'gate' || id, 0, true, id, '{}', 1, 'infinity' from regions",
    );
    await vi.waitUntil(listed, PATIENTLY);
    await leafwatch.database.rows("delete from jobs where key like 'gate%'");
    await leafwatch.catchUp();
    expect((await leafwatch.weekly("c")).map(({ pixels }) => pixels)).toEqual([1, 2, 3].map(() => 512 * 256));
    const asked = filesAsked(web).map(({ url, headers }) => `${url.pathname} ${headers.range}`);
    expect(asked.length).toBeGreaterThan(9);
    expect(asked).toEqual([...new Set(asked)]);
  });

  test("give no red or near infrared for blocks under cloud", async () => {
    const days = everyDays("2020-01-06", 7, 3);
    const clearColumns = { [days[0]]: 512, [days[1]]: 256, [days[2]]: 0 };
    const { web, source } = await serveArchive(days, (day) => ({
      ...scene,
      qa: (column) => (column < clearColumns[day] ? QA.clear : QA.cloud),
    }));
    await start("farm", BOTH_BLOCKS, source);
    await leafwatch.catchUp();
    expect((await leafwatch.weekly("farm")).map(({ pixels }) => pixels)).toEqual([512 * 256, 256 * 256, 0]);
    const blockBytes = days.map((day) =>
      filesAsked(web)
        .filter((request) => dayAsked(request) === day && /SR_B/.test(request.url.pathname))
        .map(({ headers }) => (headers.range?.match(/\d+/g) ?? []).map(Number))
        .reduce((sum, [first, last]) => sum + (last - first > 16_384 ? last - first : 0), 0),
    );
    expect(blockBytes.map((bytes) => bytes / blockBytes[0])).toEqual([1, expect.closeTo(0.5, 1), 0]);
  });
});

describe("a host", () => {
  test("that is silent holds up neither a local region nor one on another host", async () => {
    const days = everyDays("2020-01-06", 7, 150);
    const [silent, sound] = [await serveArchive(days), await serveArchive(days.slice(0, 3))];
    const release = silent.hold((day) => day > days[0]);
    await start("far", SMALL, silent.source);
    await vi.waitUntil(() => silent.web.traffic.open >= 32, PATIENTLY);
    const folder = scratchFolder();
    await writeFlatScene(folder, { name: landsatName(days[0]), ...BARE });
    await Promise.all([start("near", SMALL, { location: folder }), start("other", SMALL, sound.source)]);
    const done = async (name: string) => {
      const { granules, backlog } = await leafwatch.status(name);
      return backlog.length === 0 && granules.done;
    };
    await expect.poll(() => Promise.all(["near", "other", "far"].map(done)), PATIENTLY).toEqual([1, 3, false]);
    release();
    await expect.poll(() => done("far"), PATIENTLY).toBe(150);
  });

  test("that keeps failing is rested, shows in the status, log and metrics, and is taken back by a probe", async () => {
    vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "20");
    onTestFinished(() => void vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1"));
    const days = everyDays("2020-01-06", 7, 100);
    const { web, source } = await serveArchive(days);
    web.routes.push((request, response) => (dayAsked(request) ?? "") > days[0] && answer(response, 502));
    await start("farm", SMALL, source);
    const failing = async () => (await leafwatch.json(RegionStatus, "regions/farm/status")).failing_hosts;
    await expect.poll(failing, PATIENTLY).toMatchObject([{ host: web.origin, error: expect.stringContaining("502") }]);
    expect(await leafwatch.command.run("status", "farm")).toContain(`${web.origin} has been failing since`);
    const metric = `leafwatch_host_failing_since_timestamp_seconds{host="${web.origin}"}`;
    expect((await samplesAt(leafwatch.url))[metric]).toBeGreaterThan(1e9);
    expect(leafwatch.logged.join()).toContain(`${web.origin} keeps failing`);

    web.routes.pop();
    await expect.poll(() => weeksOf("farm"), PATIENTLY).toHaveLength(100);
    expect([await failing(), (await samplesAt(leafwatch.url))[metric]]).toEqual([[], undefined]);
    expect(leafwatch.logged.join()).toContain(`${web.origin} answers again`);
  });
});
