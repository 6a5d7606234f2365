import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { addDays, formatWeek, today, weekOf } from "../../../src/core/week.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { findSource } from "../../../src/features/ingest/sql/sources.ts";
import { itemOf, landsatName } from "../../support/stac.ts";
import { answer } from "../../support/web.ts";
import { PALE, publish, sharedPipeline } from "./remote.ts";

const watch = sharedPipeline();

/** Items with a red band alone. They are recorded and wait, so many of them cost little. */
const unfinished = (origin: string, first: string, count: number) =>
  Array.from({ length: count }, (_, at) => addDays(first, at)).map((day) =>
    itemOf(day, day, [`${origin}/${landsatName(day)}_SR_B4.TIF`]),
  );

test("a page that is too big for the server is asked for again in smaller ones", async () => {
  const { web, api, add, means, status } = await watch();
  // Few enough dates for one search.
  await add({ from: "2020-01-01", to: "2020-09-06" });
  api.items = unfinished(web.origin, "2020-01-01", 250);
  api.fails = ({ limit }) => (limit > 50 ? 500 : undefined);
  await means();
  expect(await status()).toMatchObject({ granules: { waiting: 250 }, sources: [{ error: null }] });
  expect(new Set(api.queries.slice(4).map(({ limit }) => limit))).toEqual(new Set([50]));
});

test("dates that cannot be listed move no checkpoint and make nothing forgotten, and only they are asked for again", async () => {
  const { web, api, means, status, age, leafwatch, source } = await watch();
  api.items = unfinished(web.origin, "2020-01-01", 150);
  await means();
  await age();
  const { polledAt, sweptAt } = (await findSource(leafwatch.database, source.id)) ?? source;
  api.items = [
    ...unfinished(web.origin, "2019-01-01", 20),
    ...api.items.slice(1),
    ...unfinished(web.origin, "2017-01-01", 5),
  ];
  const holds = (datetime: string, day: string) => datetime.split("/")[0] < day && day < datetime.split("/")[1];
  api.fails = ({ datetime }) => (holds(datetime, "2019-01-10T12") ? 504 : undefined);
  await means();
  const { granules, sources } = await status();
  expect(sources[0].error).toMatch(/504.*still to be listed are 2019-01-(09|10) to 2019-01-1[01]\./);
  // All but the one or two items that only the failing dates hold.
  expect(granules.waiting).toBeOneOf([173, 174]);
  expect(await findSource(leafwatch.database, source.id)).toMatchObject({ polledAt, sweptAt });

  api.fails = () => undefined;
  api.queries.length = 0;
  api.items.push(...unfinished(web.origin, addDays(today(), -1), 1));
  await means();
  expect(api.queries).toHaveLength(2);
  expect(await status()).toMatchObject({ granules: { waiting: 176 }, sources: [{ error: null }] });
  await age();
  await means();
  expect((await status()).granules.waiting).toBe(175);
});

test("a gap of months in the middle of a history shows in the status, until its items come", async () => {
  const { web, api, means, status, leafwatch, region } = await watch();
  const days = ["2020-01-06", "2020-01-22", "2020-02-07", "2020-07-01", "2020-07-17"];
  api.items = await Promise.all(days.map((day) => publish(web, day)));
  await means();
  expect((await status()).layers[0].gaps).toEqual([{ from: "2020-02-10", to: "2020-06-28", weeks: 20 }]);
  expect(await leafwatch.command.run("status", region.name)).toContain("GAP with no imagery: 2020-02-10 to 2020-06-28");
  api.items.push(await publish(web, "2020-03-26"), await publish(web, "2020-05-13"));
  await means();
  expect((await status()).layers[0].gaps).toEqual([]);
});

test("a poll looks at a trailing window, and the daily sweep finds what was backfilled before it", async () => {
  const { web, api, means, status, age } = await watch();
  api.items = unfinished(web.origin, addDays(today(), -400), 400).filter((_, at) => at % 3 === 0);
  await means();
  const [late, old] = [addDays(today(), -50), "2015-06-01"];
  api.items.push(await publish(web, late, { name: landsatName(late, undefined, "198027") }), await publish(web, old));
  api.queries.length = 0;
  expect(await means()).toEqual([[formatWeek(weekOf(late)), 0.7778, 64]]);
  expect(api.queries).toHaveLength(1);
  expect((await status()).granules.waiting).toBe(134);
  await age();
  expect((await means()).map(([week]) => week)).toEqual(["2015-W23", formatWeek(weekOf(late))]);
});

test("a source that has never had a granule is stale, unless it has an end or has only just begun", async () => {
  const { add, means, status } = await watch();
  const isStale = async () => (await status()).sources[0].stale;
  expect(await isStale()).toBe(false);
  await means();
  expect(await isStale()).toBe(true);
  for (const dates of [{ to: "2020-01-01" }, { from: addDays(today(), -3) }]) {
    await add(dates);
    await means();
    expect(await isStale()).toBe(false);
  }
});

test("a feed that stops shows as stale and flags nothing, and late items fill and flag their own weeks", async () => {
  const { web, api, means, status, weekly, alerts } = await watch();
  const weeksAgo = (weeks: number) => addDays(today(), -7 * weeks);
  const history = Array.from({ length: 80 }, (_, at) => weeksAgo(9 + 2 * at));
  api.items = await Promise.all(history.map((day, at) => publish(web, day, { nir: 21818 + 40 * (at % 5) })));
  expect(await means()).toHaveLength(80);
  expect((await status()).sources).toMatchObject([{ stale: true, age_days: 63, error: null }]);
  expect(await alerts()).toEqual([]);

  api.items.push(await publish(web, weeksAgo(0), PALE));
  expect(await means()).toHaveLength(81);
  expect((await status()).sources).toMatchObject([{ stale: false }]);
  const confirmed = async () =>
    (await alerts()).filter((alert) => alert.kind === "patch" && alert.status === "confirmed");
  expect(await confirmed()).toEqual([]);

  api.items.push(...(await Promise.all([6, 4, 2].map((weeks) => publish(web, weeksAgo(weeks), PALE)))));
  const filled = [6, 4, 2, 0].map((weeks) => [formatWeek(weekOf(weeksAgo(weeks))), 0.5, 64]);
  expect((await means()).slice(-4)).toEqual(filled);
  expect((await weekly()).slice(-5).map((row) => row.flag)).toEqual(["normal", "low", "low", "low", "low"]);
  expect(await confirmed()).toMatchObject([{ startedOn: weeksAgo(6) }]);
});

test("a backfill keeps many requests in flight, and no more than a host's limit", async () => {
  vi.stubEnv("LEAFWATCH_HTTP_CONCURRENCY", "24");
  onTestFinished(() => void vi.stubEnv("LEAFWATCH_HTTP_CONCURRENCY", undefined));
  const { web, api, means } = await watch();
  api.items = await Promise.all(Array.from({ length: 30 }, (_, at) => publish(web, addDays("2020-01-06", 7 * at))));
  web.routes.push(() => sleep(25));
  expect(await means()).toHaveLength(30);
  expect(web.traffic.mostOpen).toBe(24);
});

test("neighbouring tiles of a large region are fetched in one request for each file", async () => {
  const { web, api, means } = await watch([3.5, 46.9, 4, 47.3]);
  const noisy = (value: number) => (column: number, row: number) =>
    value + (Math.imul(column * 1024 + row, 0x9e3779b1) >>> 30);
  const scene = { grid: simulatedGrid(1024, 512), red: noisy(9090), nir: noisy(21816) };
  api.items = [await publish(web, "2020-06-01", scene)];
  expect(await means()).toEqual([["2020-W23", expect.closeTo(0.7778, 3), 1024 * 512]]);
  const red = web.requests.filter(({ url }) => url.pathname.endsWith("B4.TIF"));
  const [from, size] = [16_384, web.files.get(red[0].url.pathname)?.length ?? 0];
  const ranges = red.map(({ headers }) => (headers.range?.match(/\d+/g) ?? []).map(Number));
  // The file's directory comes after its blocks.
  const blocks = ranges.filter(([first, last]) => last >= from && first < size - 2000);
  expect(blocks).toHaveLength(1);
});

test("a server that is away for longer than a read's retries costs no granule", async () => {
  const { web, api, means, status } = await watch();
  api.items = [await publish(web, "2020-06-01")];
  let refusals = 0;
  web.routes.push(({ url }, response) => url.pathname.endsWith("B5.TIF") && ++refusals <= 4 && answer(response, 503));
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
  expect([refusals > 4, (await status()).granules]).toMatchObject([true, { done: 1, failed: 0 }]);
});
