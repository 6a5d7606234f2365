import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { formatWeek } from "../../../src/core/week.ts";
import { replayLayer } from "../../../src/features/change/sql/jobs.ts";
import { requeueGranules } from "../../../src/features/ingest/sql/granules.ts";
import { collect } from "../../../src/features/upkeep/operations/collect.ts";
import { cleanUp } from "../../../src/features/upkeep/operations/daily.ts";
import { SCRUB_DAYS, scrub } from "../../../src/features/upkeep/operations/scrub.ts";
import { invalidateRunningJobs } from "../../../src/features/upkeep/sql/upkeep.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import { standingFacts, writeArchive } from "../../support/archive.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { emptyPlace, filesIn } from "./contents.ts";
import { HARMS, KINDS, recordsOf, spoil } from "./damage.ts";

let leafwatch: TestServer;
let imagery: Awaited<ReturnType<typeof writeArchive>>;
let store: string;
let calm: Awaited<ReturnType<typeof results>>;

async function results() {
  const alerts = await leafwatch.alerts("forest");
  return { weeks: await leafwatch.weekly("forest"), alerts: standingFacts(alerts), ids: alerts.map(({ id }) => id) };
}

const verify = (...flags: string[]) => leafwatch.command.attempt("verify", ...flags);

async function replay() {
  await replayLayer(leafwatch.database, await leafwatch.layer("forest"));
  await leafwatch.catchUp();
}

async function expectWhole() {
  expect(await results()).toEqual(calm);
  expect(await leafwatch.status("forest")).toMatchObject({ damaged: [], backlog: [], granules: { failed: 0 } });
  expect(await verify()).toMatchObject({ status: 0, stdout: "", stderr: expect.stringContaining("all sound") });
}

beforeAll(async () => {
  [leafwatch, imagery] = await Promise.all([openServer(), writeArchive({ width: 272, height: 32, years: 3 })]);
  store = readSettings(leafwatch.env).store;
  imagery.deliver(imagery.simulation.days, leafwatch.scenes);
  await leafwatch.add("forest", imagery.simulation.boundary, {}, { objects: false });
  await leafwatch.catchUp();
  calm = await results();
  expect(calm.alerts.length).toBeGreaterThan(0);
});

afterAll(async () => {
  await leafwatch.close();
  imagery.remove();
});

test("whatever is damaged or deleted, verify names its files, and the repair changes no row and no alert", async () => {
  const harm = fc.record({ kind: fc.constantFrom(...KINDS), at: fc.nat(), how: fc.constantFrom(...HARMS) });
  await fc.assert(
    fc.asyncProperty(fc.array(harm, { minLength: 2, maxLength: 5 }), async (harms) => {
      const files = new Set<string>();
      for (const { kind, at, how } of harms) {
        const records = await recordsOf(leafwatch.database, kind);
        const { slice } = records[at % records.length];
        if (!files.has(slice.pack)) {
          files.add(slice.pack);
          spoil(store, slice, how);
        }
      }
      const { status, stdout } = await verify("--format", "json");
      expect([status, new Set(JSON.parse(stdout).map(({ file }) => file))]).toEqual([1, files]);
      expect((await verify("--repair")).status).toBe(0);
      await leafwatch.database.rows("update granules set repairs = 0");
      await leafwatch.catchUp();
      await expectWhole();
    }),
    { seed: 1, numRuns: 3, endOnFailure: true },
  );
});

test("a store that is lost whole is made again by the next replay, unasked", async () => {
  rmSync(join(store, "layers"), { recursive: true });
  await replay();
  await expectWhole();
  expect(leafwatch.logged.join("")).toMatch(/Found [\d,]+ stored records of "forest" damaged or missing/);
});

test("in a month, the daily checks find all damage once", async () => {
  const { database, context } = leafwatch;
  const records = await Promise.all(KINDS.map(async (kind) => (await recordsOf(database, kind))[1]));
  records.forEach(({ slice }) => void spoil(store, slice));
  const checked = [];
  const watched = { ...context.store, get: (key) => checked.push(key) && context.store.get(key) };
  for (let day = 0; day < SCRUB_DAYS; day++) {
    await scrub(database, watched, undefined, day);
  }
  expect(checked).toEqual([...new Set(checked)]);
  await leafwatch.catchUp();
  await expectWhole();
});

test("a store that is away together with its source costs no alert, and is taken back when it returns", async () => {
  const places = [join(store, "layers"), leafwatch.scenes];
  for (const place of places) {
    renameSync(place, `${place}.away`);
    mkdirSync(place);
  }
  await replay();
  await leafwatch.catchUp();
  expect(await results()).toMatchObject({ alerts: calm.alerts, ids: calm.ids });
  expect((await leafwatch.status("forest")).backlog[0]).toMatchObject({ stage: "change", stuck: 2 });

  for (const place of places) {
    rmSync(place, { recursive: true });
    renameSync(`${place}.away`, place);
  }
  await cleanUp(leafwatch.database, leafwatch.context.store, {});
  await leafwatch.catchUp();
  await expectWhole();
});

test("a map that meets damage answers 503 and has it repaired", async () => {
  const { slice, week } = (await recordsOf(leafwatch.database, "expected")).at(-1);
  spoil(store, slice);
  const path = `regions/forest/maps/anomaly/values.tif?week=${formatWeek(week)}`;
  expect(await leafwatch.refusal(path)).toMatch(/^503 A stored file .* is being made again/);
  await expect.poll(async () => (await leafwatch.ask(path)).status, { timeout: 60_000 }).toBe(200);
  await leafwatch.catchUp();
  await expectWhole();
});

test("an observation that its source no longer has keeps its week's figures, says so, and counts again once it is back", async () => {
  const records = await recordsOf(leafwatch.database, "ndvi");
  const { slice, week } = records[20];
  const putBack = spoil(store, slice);
  const [{ name }] = await leafwatch.database.rows(
    "select name from granules join observations on id = granule_id where slice = $1",
    [slice],
  );
  const [files, aside] = [readdirSync(leafwatch.scenes).filter((file) => file.startsWith(name)), scratchFolder()];
  files.forEach((file) => void renameSync(join(leafwatch.scenes, file), join(aside, file)));
  await leafwatch.catchUp();
  await replay();
  await leafwatch.catchUp();

  const rowOf = ({ weeks }) => weeks.find((row) => row.week === formatWeek(week));
  const { ndvi_mean, pixels } = rowOf(calm);
  expect(rowOf(await results())).toMatchObject({ ndvi_mean, pixels, lacks: "granules" });
  expect((await results()).weeks.filter(({ lacks }) => lacks)).toHaveLength(1);
  expect(await leafwatch.status("forest")).toMatchObject({
    damaged: [{ granule: name, tiles: 1, mending: false }],
    backlog: [],
  });

  const exported = await leafwatch.command.attempt(
    "export",
    "forest",
    "--from",
    "2000",
    "--out",
    join(aside, "map.png"),
  );
  expect(exported.stderr).toContain(`Some imagery of ${formatWeek(week)} is missing`);

  putBack();
  expect((await verify("--repair")).stderr).toContain("Found 1 damaged observation sound again");
  await leafwatch.catchUp();
  expect((await results()).weeks).toEqual(calm.weeks);
  expect((await results()).alerts).toEqual(calm.alerts);
  files.forEach((file) => void renameSync(join(aside, file), join(leafwatch.scenes, file)));
  calm = await results();
});

test("a backup does without what can be rebuilt, refuses damaged observations, and its restore has both made again", async () => {
  const file = join(scratchFolder(), "all.tar");
  const backUp = (...flags: string[]) => leafwatch.command.attempt("backup", "--force", ...flags, file);
  async function restoreAndRun() {
    const copy = commandWith((await emptyPlace()).env);
    const restored = await copy.attempt("restore", file);
    await copy.run("run", "--once");
    await copy.run("verify");
    expect(await copy.json("weekly", "forest")).toEqual(calm.weeks);
    return restored;
  }
  const first = async (kind) => (await recordsOf(leafwatch.database, kind))[0].slice;
  const undo = [spoil(store, await first("checkpoint"), "delete"), spoil(store, await first("expected"))];
  expect(await backUp()).toMatchObject({ status: 0, stderr: expect.stringMatching(/2 stored files.*Nothing is lost/) });
  expect((await restoreAndRun()).status).toBe(0);

  rmSync(file);
  undo.push(spoil(store, await first("ndvi")));
  expect(await backUp()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/ndvi.* is damaged.*verify --repair/),
  });
  expect(existsSync(file)).toBe(false);
  expect(await backUp("--allow-damage")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("1 of them held"),
  });
  expect(await restoreAndRun()).toMatchObject({ status: 1, stderr: expect.stringContaining("1 granule was damaged") });
  undo.forEach((putBack) => void putBack());
});

test("packs that are mostly dead are compacted, but not under the hands of another collector", async () => {
  const { database, context } = leafwatch;
  const layer = await leafwatch.layer("forest");
  const granules = await database.rows("select id from granules order by day");
  await requeueGranules(
    database,
    layer,
    granules.filter((_, at) => at % 4 > 0).map(({ id }) => id),
  );
  await leafwatch.catchUp();
  const liveBytes = async (pack) =>
    (await recordsOf(database, "ndvi")).reduce((sum, { slice }) => sum + (slice.pack === pack ? slice.length : 0), 0);
  async function leastLiveShare() {
    const packs = filesIn(store).filter((key) => key.includes("/ndvi/"));
    const shares = await Promise.all(
      packs.map(async (key) => (await liveBytes(key)) / statSync(join(store, key)).size),
    );
    return Math.min(...shares);
  }

  const before = await recordsOf(database, "ndvi");
  const overtaken = {
    ...context.store,
    put: vi.fn((...given) => invalidateRunningJobs(database, layer.id).then(() => context.store.put(...given))),
  };
  await collect(database, overtaken, { graceHours: 0 });
  expect(overtaken.put.mock.calls.some(([key]) => key.includes("/ndvi/"))).toBe(true);
  expect(await recordsOf(database, "ndvi")).toEqual(before);
  expect(await leastLiveShare()).toBeLessThan(0.5);

  const read = [];
  const watched = { ...context.store, get: (key, range) => read.push(key) && context.store.get(key, range) };
  await collect(database, watched, { graceHours: 0 });
  expect(read.length).toBeGreaterThan(0);
  expect(read).toEqual([...new Set(read)]);
  expect(await leastLiveShare()).toBeGreaterThanOrEqual(0.5);
  await replay();
  await expectWhole();
});
