import { randomUUID } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { queryReadOnly } from "../../../src/features/query/sql/read-only.ts";
import { openDatabase } from "../../../src/platform/postgres/database.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { ringRound } from "../../support/chequered.ts";
import { createDatabase } from "../../support/database.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
const query = (text: string, seconds = 60) => queryReadOnly(leafwatch.database, text, seconds);

beforeAll(async () => {
  leafwatch = await openLeafwatch({ stages: [] });
  await leafwatch.add("=farm", { shape: [[ringRound(0, 0, 10, 10)]], zones: [] });
  expect(await leafwatch.database.rows("show is_superuser")).toEqual([{ isSuperuser: "on" }]);
});

afterAll(() => leafwatch.close());

test("the command prints JSON, CSV and a table, and loses no column or digit", async () => {
  const text = "select region, 9007199254740993 as n, 0.00001 as n, null as x, array[1, 2] as list from regions;";
  const run = (format: string) => leafwatch.command.run("sql", text, "--format", format);
  expect(await run("json")).toBe('[{"region":"=farm","n":9007199254740993,"n_2":0.00001,"x":null,"list":[1,2]}]\n');
  expect(await run("csv")).toBe(`region,n,n_2,x,list\n'=farm,9007199254740993,0.00001,,"[1,2]"\n`);
  expect(await run("table")).toMatch(/^region .*\n=farm +9007199254740993 +0.00001 +\[1,2\]\n$/);
});

test("an empty answer still has its columns", async () => {
  expect(await query("select region, zone from zones")).toEqual({ columns: ["region", "zone"], rows: [] });
});

test.each([
  "delete from leafwatch_data.regions",
  "delete from leafwatch_data.regions returning id",
  "with gone as (delete from leafwatch_data.regions returning id) select * from gone",
  "commit; delete from leafwatch_data.regions",
  "select 1; select 2",
  "set transaction read write",
  "do $$ begin delete from leafwatch_data.regions; end $$",
  "select 1 as x into copied",
  "explain analyze delete from leafwatch_data.regions",
  "select set_config('transaction_read_only', 'off', true)",
  "select set_config('role', 'none', true)",
  "select set_config('session_authorization', session_user, true)",
  "select nextval('leafwatch_data.regions_id_seq')",
  "select pg_terminate_backend(pg_backend_pid())",
])("%s is refused", async (text) => {
  await expect(query(text)).rejects.toMatchObject({ name: "InputError" });
  expect((await query("select count(*) from regions")).rows).toEqual([["1"]]);
});

test("the server's files can be neither read nor written", async () => {
  const [present, absent] = ["present.txt", "absent.txt"].map((name) => join(leafwatch.folder, name));
  writeFileSync(present, "text");
  for (const text of [
    `select pg_read_file('${present}')`,
    `select query_to_xml($q$select pg_ls_dir('${leafwatch.folder}')$q$, true, true, '')`,
    `select lo_export(1, '${absent}')`,
  ]) {
    await expect(query(text)).rejects.toThrow(/permission denied for function/);
  }
  await expect(query(`copy (select 1) to '${absent}'`)).rejects.toThrow(/only reads/);
  expect(existsSync(absent)).toBe(false);
});

test("a query cannot lift its time limit, nor leave a setting behind", async () => {
  const slow = "select set_config('statement_timeout', '0', false), pg_sleep(100)";
  await expect(query(slow, 0.3)).rejects.toThrow(/stopped after 0.3 s/);
  await query("select set_config('TimeZone', 'Asia/Tokyo', false)");
  expect((await query("show TimeZone")).rows).toEqual([['"UTC"']]);
});

test("a slip gets Postgres's words and a hint", async () => {
  await expect(query("select * from week")).rejects.toThrow(/"week" does not exist. The views are/);
  await expect(query("select regoin from regions")).rejects.toThrow(/Perhaps you meant/);
  await expect(query("delete from alerts")).rejects.toThrow(/only reads/);
});

test("it works for a database's ordinary owner too", async () => {
  const { url, drop } = await createDatabase();
  const address = new URL(url);
  const owner = `owner_${randomUUID().replaceAll("-", "")}`;
  await leafwatch.database.rows(`create role ${owner} login password '${owner}'`);
  await leafwatch.database.rows(`alter database ${address.pathname.slice(1)} owner to ${owner}`);
  address.searchParams.set("user", owner);
  address.searchParams.set("password", owner);
  const database = await openDatabase(readSettings({ DATABASE_URL: address.href }));
  onTestFinished(async () => {
    await database.close();
    await drop();
    await leafwatch.database.rows(`drop role ${owner}`);
  });
  expect((await queryReadOnly(database, "select count(*) from weekly", 60)).rows).toEqual([["0"]]);
  await expect(queryReadOnly(database, "delete from leafwatch_data.jobs returning id", 60)).rejects.toThrow(
    /only reads/,
  );
});
