import { expect, test } from "vitest";
import { withConnection } from "../../src/db/database.ts";
import { knownMigrations, lockMigrations } from "../../src/db/migrate.ts";
import { allRows, emptyPlace } from "../backup/contents.ts";
import { commandWith } from "../support/command.ts";
import { FLAT_BOX, writeFlatScene } from "../support/scenes.ts";
import { scratchFolder } from "../support/scratch.ts";

/** Holds a lock until that many other connections wait for it, so that they truly meet. */
function holdUntilWaiting(settings, count: number, lock, start) {
  return withConnection(settings, async (sql) => {
    await sql.rows("begin");
    await lock(sql);
    const started = start();
    const waiting = `select from pg_locks
      where not granted and database = (select oid from pg_database where datname = current_database())`;
    await expect.poll(async () => (await sql.rows(waiting)).length, { timeout: 120_000 }).toBe(count);
    return { started };
  });
}

test("two processes that find an empty database migrate it once", async () => {
  const { env, settings } = await emptyPlace();
  const both = () => Promise.all([1, 2].map(() => commandWith(env).attempt("list")));
  const { started } = await holdUntilWaiting(settings, 2, (sql) => lockMigrations(sql.client), both);
  expect(await started).toMatchObject([{ status: 0 }, { status: 0 }]);
  expect((await allRows(settings))["leafwatch_data.migrations"]).toEqual(await knownMigrations());
});

test("a database from a newer version is refused, in a line of JSON if that is asked for", async () => {
  const { env, settings } = await emptyPlace();
  await commandWith(env).run("list");
  await withConnection(settings, (sql) =>
    sql.rows("insert into migrations (name, run_on) values ('999_later', now())"),
  );
  const { status, stderr } = await commandWith({ ...env, LEAFWATCH_LOG: "json" }).attempt("run", "--once");
  expect(status).toBe(1);
  expect(JSON.parse(stderr)).toMatchObject({
    level: "error",
    msg: "The database was made by a newer Leafwatch (it has 999_later): upgrade Leafwatch to open it.",
  });
});

test("two pollers that list a source at the same moment record and read each granule once", async () => {
  const { env, settings } = await emptyPlace();
  const leafwatch = commandWith(env);
  const scenes = scratchFolder();
  for (const day of ["20200601", "20200617"]) {
    await writeFlatScene(scenes, { name: `LC08_L2SP_199027_${day}_20200708_02_T1`, red: 9091, nir: 21818 });
  }
  await leafwatch.run("add", "farm", "--bbox", FLAT_BOX.join(), "--source", scenes);
  // Reading goes on, so both find the granules new, and then both wait to record them.
  const lock = (sql) => sql.rows("lock table layers in exclusive mode");
  const poll = () => leafwatch.attempt("run", "--once", "--role", "poller");
  const both = async () => {
    const first = poll();
    await withConnection(settings, (sql) =>
      expect.poll(() => sql.rows("select from pg_locks where not granted"), { timeout: 120_000 }).not.toEqual([]),
    );
    return Promise.all([first, poll()]);
  };
  const { started } = await holdUntilWaiting(settings, 2, lock, both);
  expect(await started).toMatchObject([{ status: 0 }, { status: 0 }]);
  await leafwatch.run("run", "--once");
  expect((await leafwatch.json("status", "farm")).granules).toMatchObject({ done: 2, pending: 0, failed: 0 });
  expect(await leafwatch.json("weekly", "farm")).toMatchObject([
    { week: "2020-W23", granules: 1, pixels: 64, ndvi_mean: 0.7778 },
    { week: "2020-W25", granules: 1, pixels: 64, ndvi_mean: 0.7778 },
  ]);
});
