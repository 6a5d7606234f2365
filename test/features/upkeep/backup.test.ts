import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { InputError } from "../../../src/core/errors.ts";
import { replayLayer } from "../../../src/features/change/sql/jobs.ts";
import { readArchive, writeArchive as seal } from "../../../src/features/upkeep/operations/backup/archive.ts";
import { backUp } from "../../../src/features/upkeep/operations/backup/backup.ts";
import { restore } from "../../../src/features/upkeep/operations/backup/restore.ts";
import { collect } from "../../../src/features/upkeep/operations/collect.ts";
import { openDatabase, withConnection } from "../../../src/platform/postgres/database.ts";
import { knownMigrations, migrateWithin } from "../../../src/platform/postgres/migrate.ts";
import { readSettings, type Settings } from "../../../src/platform/settings.ts";
import { openFolderStore } from "../../../src/platform/store/folder.ts";
import { writeArchive } from "../../support/archive.ts";
import { commandWith } from "../../support/command.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { allRows, emptyPlace, filesIn, mentionedFiles } from "./contents.ts";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let imagery: Awaited<ReturnType<typeof writeArchive>>;
let source: Settings;
let archive: Buffer;

const bytesOf = (settings) => withConnection(settings, (sql) => buffer(backUp(sql, openFolderStore(settings.store))));
const load = (bytes, settings, signal?) => restore(Readable.from([bytes]), "x.tar", settings, signal);

async function entriesOf(bytes) {
  const entries = [];
  for await (const entry of readArchive(Readable.from([bytes]), "x.tar")) {
    entries.push(entry);
  }
  return entries;
}

/** The archive with other entries, and checksums that agree with them. */
const resealed = async (change) => buffer(seal(change(await entriesOf(archive))));
const withManifest = (change) =>
  resealed(([first, ...rest]) => {
    const manifest = JSON.parse(first.bytes.toString());
    return [{ ...first, bytes: Buffer.from(JSON.stringify({ ...manifest, ...change(manifest) })) }, ...rest];
  });

beforeAll(async () => {
  [leafwatch, imagery] = await Promise.all([openLeafwatch(), writeArchive({ width: 64, height: 48 })]);
  source = readSettings(leafwatch.env);
  imagery.deliver(imagery.simulation.days, leafwatch.scenes);
  await leafwatch.add("Forêt 'x'", imagery.simulation.boundary);
  await leafwatch.catchUp();
  archive = await bytesOf(source);
});

afterAll(async () => {
  await leafwatch.close();
  imagery.remove();
});

test("the commands carry every row and every named file into a new data folder", async () => {
  const file = join(scratchFolder(), "all.tar");
  await leafwatch.command.run("backup", file);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(execFileSync("tar", ["-tf", file], { encoding: "utf8" })).toMatch(/^manifest\.json\ntables\/.*\nseal\n$/s);
  expect(await leafwatch.command.attempt("backup", file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--force"),
  });

  const env = { LEAFWATCH_DATA: scratchFolder() };
  const copy = readSettings(env);
  const database = await openDatabase(copy);
  try {
    await commandWith(env).run("restore", file);
    const rows = await allRows(source);
    expect(rows["leafwatch_data.alerts"].length).toBeGreaterThan(0);
    expect(await allRows(copy)).toEqual(rows);
    const named = await mentionedFiles(source);
    expect(named.some((key) => key.includes("/checkpoints/"))).toBe(true);
    expect(filesIn(copy.store)).toEqual(named);
    for (const key of named) {
      expect(readFileSync(join(copy.store, key)).equals(readFileSync(join(source.store, key)))).toBe(true);
    }
    for (const question of [
      "select sequencename, last_value from pg_sequences where sequencename !~ '^migrations' order by 1",
      "select conname, pg_get_constraintdef(oid) from pg_constraint where contype = 'f' order by 1",
      "select tgname, tgenabled from pg_trigger where not tgisinternal order by 1",
    ]) {
      expect(await database.rows(question)).toEqual(await leafwatch.database.rows(question));
    }
  } finally {
    await database.close();
  }
});

test("a changed byte or a cut is refused, unless it falls on padding", async () => {
  const entries = [700, 0, 1300].map((size, index) => ({
    name: `part/${index}`,
    bytes: Buffer.alloc(size, index + 1),
  }));
  const whole = await buffer(seal(entries));
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, flip) => {
      const spoilt =
        flip < 64 ? whole.subarray(0, at) : whole.map((byte, index) => (index === at ? byte ^ flip : byte));
      const read = await entriesOf(spoilt).catch((error) => error);
      expect(read).toEqual(Array.isArray(read) ? entries : expect.any(InputError));
    }),
    { seed: 1, numRuns: 400 },
  );
  // Each of the first two entries has a pax header of two blocks and a header of one; the first has two of data.
  const withoutSecond = Buffer.concat([whole.subarray(0, 5 * 512), whole.subarray(8 * 512)]);
  await expect(entriesOf(withoutSecond)).rejects.toThrow("some of its entries are missing");
});

test("an archive that is refused or interrupted leaves nothing behind", async () => {
  const { settings } = await emptyPlace();
  const flipped = Buffer.from(archive);
  flipped[archive.lastIndexOf("LWPK") + 20] ^= 1;
  const extra = (name) => resealed((entries) => [...entries, { name, bytes: Buffer.from("x") }]);
  const escaping = (entry) =>
    entry.name.startsWith("tables/layers/")
      ? { ...entry, bytes: gzipSync(gunzipSync(entry.bytes).toString().replace("layers/", "layers/../../")) }
      : entry;
  const refusals = [
    [archive.subarray(0, archive.length - 3000), /x\.tar is damaged or cut short/],
    [archive.subarray(0, archive.indexOf("tables/tile_weeks/") + 2000), /damaged or cut short/],
    [flipped, /fails its checksum/],
    [Buffer.alloc(0), /not a Leafwatch backup/],
    [gzipSync(archive), /not a Leafwatch backup/],
    [await withManifest(() => ({ format: 2 })), /newer Leafwatch \(it has format 2\)/],
    [await withManifest(({ migrations }) => ({ migrations: [...migrations, "999_x"] })), /newer Leafwatch/],
    [await withManifest(() => ({ tables: [{ name: "regions", columns: ['id"); --'] }] })), /does not fit/],
    [await resealed((entries) => entries.slice(0, -1)), /lacks 1 of its stored files/],
    [await extra("store/../escaped"), /does not belong/],
    [await extra("store/layers/../../escaped"), /does not belong/],
    [await resealed((entries) => entries.map(escaping)), /outside the tile store/],
  ];
  for (const [bytes, cause] of refusals) {
    await expect(load(bytes, settings)).rejects.toThrow(cause);
    expect(await allRows(settings)).toEqual({});
    expect(filesIn(settings.dataFolder)).toEqual([]);
  }
  await expect(load(archive, settings, AbortSignal.abort())).rejects.toThrow(/was stopped/);
  expect(filesIn(settings.dataFolder)).toEqual([]);
});

test("a database or a store that holds anything is refused, and left as it is", async () => {
  const { settings } = await emptyPlace();
  const before = [await allRows(source), filesIn(source.store)];
  await expect(load(archive, { ...settings, databaseUrl: source.databaseUrl })).rejects.toThrow(
    /database is not empty/,
  );
  await expect(load(archive, { ...settings, store: source.store })).rejects.toThrow(/tile store .* is not empty/);
  expect([await allRows(source), filesIn(source.store)]).toEqual(before);
  await expect(bytesOf(settings)).rejects.toThrow(/nothing to back up/);
});

test("a restore from standard input that is killed can be run again", async () => {
  const { env, settings } = await emptyPlace();
  const first = commandWith(env).start("restore", "-");
  first.child.stdin.on("error", () => {}).write(archive.subarray(0, archive.length - 3000));
  await expect.poll(() => existsSync(join(settings.store, "layers")), { timeout: 60_000 }).toBe(true);
  first.child.kill("SIGKILL");
  await first.ended;
  expect(await allRows(settings)).toEqual({});
  await load(archive, settings);
  expect(filesIn(settings.store)).toEqual(await mentionedFiles(source));
});

test("an older archive is loaded under its own migrations, and then migrated on", async () => {
  const [old, upgraded] = [await emptyPlace(), await emptyPlace()];
  // Over one part of a table.
  const name = randomBytes(5_000_000).toString("hex");
  await withConnection(old.settings, async (sql) => {
    await migrateWithin(sql.client, (await knownMigrations()).slice(0, 2));
    await sql.rows("insert into regions (name, zone_field, shape, hectares) values ('old', $1, '[]', 1)", [name]);
    await sql.rows("insert into regions (name, shape, hectares) values ('older', '[]', 1)");
  });
  const bytes = await bytesOf(old.settings);
  expect((await entriesOf(bytes)).map((entry) => entry.name)).toContain("tables/regions/2.gz");
  const database = await openDatabase(upgraded.settings);
  try {
    await load(bytes, upgraded.settings);
    const applied = await database.rows("select name from migrations order by run_on, id");
    expect(applied.map((row) => row.name)).toEqual(await knownMigrations());
    expect(await database.rows("select region from leafwatch.regions where zone_field = $1", [name])).toEqual([
      { region: "old" },
    ]);
    const added = await database.rows("insert into regions (name, shape, hectares) values ('n', '[]', 1) returning id");
    expect(added).toEqual([{ id: 3 }]);
  } finally {
    await database.close();
  }
});

test("a backup whose store lacks a file fails, and leaves the earlier backup in place", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "night.tar"), "last night");
  const misled = commandWith({ ...leafwatch.env, LEAFWATCH_STORE: scratchFolder() });
  const { status, stderr } = await misled.attempt("backup", "--force", join(folder, "night.tar"));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: No backup was made, as the stored file layers/)]);
  expect(readdirSync(folder)).toEqual(["night.tar"]);
  expect(readFileSync(join(folder, "night.tar"), "utf8")).toBe("last night");
});

test("a backup holds its own moment while checkpoints are replaced, and collecting then takes just the old files", async () => {
  const { database, context } = leafwatch;
  const [rows, named] = [await allRows(source), await mentionedFiles(source)];
  const chunks = [];
  await withConnection(source, async (sql) => {
    const store = openFolderStore(source.store);
    for await (const chunk of backUp(sql, store)) {
      if (chunks.push(chunk) === 1) {
        await replayLayer(database, await leafwatch.layer("Forêt 'x'"));
        await leafwatch.catchUp();
        await expect(collect(database, store, { graceHours: 0 })).rejects.toThrow(/backup is being made/);
      }
    }
  });
  const later = await mentionedFiles(source);
  expect(named.filter((key) => key.includes("/checkpoints/") && !later.includes(key))).not.toEqual([]);
  const { settings } = await emptyPlace();
  await load(Buffer.concat(chunks), settings);
  expect(await allRows(settings)).toEqual(rows);
  expect(filesIn(settings.store)).toEqual(named);

  await collect(database, context.store, { graceHours: 0 });
  expect(filesIn(source.store)).toEqual(later);
});
