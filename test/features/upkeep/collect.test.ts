import { utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ensureLayer } from "../../../src/features/regions/sql/layers.ts";
import { claimStore } from "../../../src/features/upkeep/operations/claims.ts";
import { collect } from "../../../src/features/upkeep/operations/collect.ts";
import { cleanUp, startUpkeep } from "../../../src/features/upkeep/operations/daily.ts";
import { listNamedPacks } from "../../../src/features/upkeep/sql/packs.ts";
import { loadPublishedJobs, queueJobs } from "../../../src/platform/jobs/queue.ts";
import { commit } from "../../../src/platform/jobs/stage.ts";
import { createLog } from "../../../src/platform/log.ts";
import { openDatabase } from "../../../src/platform/postgres/database.ts";
import { openFolderStore } from "../../../src/platform/store/folder.ts";
import { commandWith } from "../../support/command.ts";
import { emptyPlace, filesIn } from "./contents.ts";

/** A database with one layer, on a store of its own or on another's. */
async function installation(folder?: string) {
  const { env, settings } = await emptyPlace();
  const root = folder ?? settings.store;
  const database = await openDatabase(settings);
  onTestFinished(database.close);
  await database.rows("insert into regions (name, shape, hectares) values ('farm', '[]', 1)");
  await ensureLayer(database, 1, "landsat-c2-l2", null);
  const [{ storePrefix }] = await database.rows("select store_prefix from layers");
  const store = openFolderStore(root);
  async function write(name: string, hoursAgo: number) {
    const key = `${storePrefix}expected/${name}`;
    const time = Date.now() / 1000 - hoursAgo * 3600;
    await store.put(key, [Buffer.from("x")]);
    utimesSync(join(root, key), time, time);
    return key;
  }
  const name = (sql, pack: string) =>
    sql.rows("insert into tile_weeks values (1, 0, 0, '', $1)", [{ pack, offset: 0, length: 1 }]);
  const context = { database, store, log: createLog({}, () => {}) };
  return { env, root, database, store, storePrefix, write, name, context };
}

async function takeJob(database) {
  await queueJobs(database, [{ stage: "change", key: "1.0", regionId: 1, layerId: 1 }]);
  const [{ id }] = await database.rows("update jobs set published_at = now() returning id");
  return loadPublishedJobs(database, "change", [id]);
}

test("the command removes old unnamed packs and drafts, and nothing else", async () => {
  const { env, root, database, write, name } = await installation();
  const kept = [await write("named.pack", 99), await write("notes.txt", 99), await write("young.pack", 23)];
  await name(database, kept[0]);
  await write("old.pack", 25);
  await write("killed.pack.part", 25);
  expect((await commandWith(env).attempt("collect", "--dry-run")).stderr).toBe("Would remove 2 unused files.\n");
  expect(filesIn(root)).toHaveLength(5);
  await commandWith(env).run("collect");
  expect(filesIn(root)).toEqual(kept);
});

test("slices are found in a table that this code has never heard of, but not in users' text", async () => {
  const { database } = await installation();
  await database.rows("create table novel (deep json, several jsonb[], band_pack text)");
  await database.rows("insert into novel values ($1, $2, 'layers/c.pack')", [
    { bands: [{ pack: "layers/a.pack" }], note: '"pack": "layers/typed.pack"' },
    [{ pack: "layers/b.pack" }],
  ]);
  expect([...(await listNamedPacks(database)).keys()].sort()).toEqual([
    "layers/a.pack",
    "layers/b.pack",
    "layers/c.pack",
  ]);
});

test("a NUL in a file's projection, and a product's band called pack, neither stop nor mislead the search", async () => {
  const { database, name } = await installation();
  await database.rows("update layers set grid = $1, definition = $2", [
    { crs: { geoKeys: { ascii: "WGS 84|\0" } } },
    { bands: { pack: { name: "layers/typed.pack" } }, pack: 4 },
  ]);
  await name(database, "layers/a.pack");
  expect([...(await listNamedPacks(database)).keys()]).toEqual(["layers/a.pack"]);
});

test("a worker that was frozen past the grace period cannot commit the pack that was collected", async () => {
  const { root, database, store, write, name, context } = await installation();
  const jobs = await takeJob(database);
  const pack = await write("frozen.pack", 25);
  await collect(database, store);
  await commit(context, jobs, (sql) => name(sql, pack));
  expect(filesIn(root)).toEqual([]);
  expect(await database.rows("select from tile_weeks")).toEqual([]);
  expect(await database.rows("select key, published_at from jobs")).toEqual([{ key: "1.0", publishedAt: null }]);
});

test("a worker that wakes and commits while the store is being listed keeps its pack", async () => {
  const { root, database, store, storePrefix, write, name, context } = await installation();
  const jobs = await takeJob(database);
  const pack = await write("frozen.pack", 25);
  async function* list(prefix: string) {
    yield* store.list(prefix);
    if (prefix === storePrefix) {
      await commit(context, jobs, (sql) => name(sql, pack));
    }
  }
  expect(await collect(database, { ...store, list })).toEqual({ files: 0, contested: 0 });
  expect(filesIn(root)).toEqual([pack]);
});

test("on a shared store each database takes only its own files, those of a removed region too", async () => {
  const one = await installation();
  const other = await installation(one.root);
  await one.write("a.pack", 99);
  const others = await other.write("b.pack", 99);
  await claimStore(other.database, other.store);
  await one.database.rows("delete from regions");
  expect(await collect(one.database, one.store)).toEqual({ files: 1, contested: 0 });
  await one.database.rows("delete from removed_layers");
  expect(await collect(one.database, one.store)).toEqual({ files: 0, contested: 0 });
  expect(filesIn(one.root)).toEqual([others]);
});

test("a copy of the database leaves the original's files alone until it is told to take over", async () => {
  const original = await installation();
  const copy = await installation(original.root);
  await copy.database.rows("update layers set store_prefix = $1", [original.storePrefix]);
  const upkeep = startUpkeep(original.context, new AbortController().signal);
  const pack = await original.write("later.pack", 99);
  await original.name(original.database, pack);
  await upkeep.stop();
  expect(await collect(copy.database, copy.store)).toEqual({ files: 0, contested: 1 });
  expect(filesIn(original.root)).toEqual([pack]);
  expect(await collect(copy.database, copy.store, { takeOver: true })).toEqual({ files: 1, contested: 0 });
  expect(await collect(copy.database, copy.store)).toEqual({ files: 0, contested: 0 });
});

test("a run collects once a day", async () => {
  const { env, root, database, write, context } = await installation();
  const run = () => startUpkeep(context, new AbortController().signal).stop();
  await database.rows("update regions set created_at = now() - interval '2 days'");
  await write("first.pack", 25);
  await run();
  const second = await write("second.pack", 25);
  await run();
  expect(filesIn(root)).toEqual([second]);
  await database.rows("update chores set begun_at = now() - interval '25 hours'");
  await commandWith(env).run("run", "--once");
  expect(filesIn(root)).toEqual([]);
  expect(filesIn(join(root, "claims"))).toHaveLength(1);
});

test("a retracted alert goes after 180 days, unless someone has reviewed it", async () => {
  const { database, store } = await installation();
  await database.rows(
    `insert into alerts (id, layer_id, kind, direction, status, zone, started_on, last_seen_on, area_ha, ndvi_before,
       ndvi_after, magnitude, severity, updated_at)
     select id, 1, 'patch', 'loss', status, 0, now(), now(), 1, 1, 1, 1, 1, now() - make_interval(days => age)
     from (values (1, 'retracted', 181), (2, 'retracted', 179), (3, 'ended', 999), (4, 'retracted', 999))
       as given (id, status, age)`,
  );
  await database.rows("insert into alert_reviews (alert_id, review) values (4, 'dismissed')");
  expect(await cleanUp(database, store, {})).toMatchObject({ alerts: 1 });
  expect(await database.rows("select id from alerts order by id")).toEqual([{ id: 2 }, { id: 3 }, { id: 4 }]);
});
