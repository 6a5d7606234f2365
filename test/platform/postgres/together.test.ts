import { expect, test } from "vitest";
import { withConnection } from "../../../src/platform/postgres/database.ts";
import { knownMigrations, lockMigrations } from "../../../src/platform/postgres/migrate.ts";
import { allRows, emptyPlace } from "../../features/upkeep/contents.ts";
import { commandWith } from "../../support/command.ts";
import { FLAT_BOX, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";

/** Holds a lock, and starts each command once those before it are waiting, so that they truly meet. */
async function meetAtLock(place, lock, commands: string[][]) {
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  const started = [];
  await withConnection(place.settings, async (sql) => {
    await sql.rows("begin");
    await lock(sql);
    for (const args of commands) {
      started.push(commandWith(place.env).attempt(...args));
      const count = () => sql.rows("select pg_stat_clear_snapshot()").then(() => sql.rows(waiting));
      await expect.poll(count, { timeout: 40_000, interval: 200 }).toHaveLength(started.length);
    }
  });
  return Promise.all(started);
}

test("two processes that find an empty database migrate it once", async () => {
  const { env, settings } = await emptyPlace();
  const ended = await meetAtLock({ env, settings }, (sql) => lockMigrations(sql.client), [["list"], ["list"]]);
  expect(ended).toMatchObject([{ status: 0 }, { status: 0 }]);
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
  const lock = (sql) => sql.rows("lock table granules in share mode");
  const poller = ["run", "--once", "--role", "poller"];
  expect(await meetAtLock({ env, settings }, lock, [poller, poller])).toMatchObject([{ status: 0 }, { status: 0 }]);
  await leafwatch.run("run", "--once");
  expect((await leafwatch.json("status", "farm")).granules).toMatchObject({ done: 2, pending: 0, failed: 0 });
  expect(await leafwatch.json("weekly", "farm")).toMatchObject([
    { week: "2020-W23", granules: 1, pixels: 64, ndvi_mean: 0.7778 },
    { week: "2020-W25", granules: 1, pixels: 64, ndvi_mean: 0.7778 },
  ]);
});
