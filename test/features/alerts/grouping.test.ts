import { beforeAll, expect, onTestFinished, test } from "vitest";
import { CAUSES } from "../../../src/core/change/cause.ts";
import { seededRandom } from "../../../src/core/random.ts";
import { addDays } from "../../../src/core/week.ts";
import { regroupAlerts } from "../../../src/features/alerts/operations/grouping.ts";
import { AlertPage } from "../../../src/features/alerts/schemas.ts";
import { retractAlerts } from "../../../src/features/alerts/sql/alert-writes.ts";
import { RegionPage } from "../../../src/features/status/schemas.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import { DRY_SUMMER, groupedRegion, patch, spell } from "../../support/grouped.ts";

let server: TestServer;

beforeAll(async () => {
  server = await openServer({}, undefined, []);
  return server.close;
});

async function setUp(name = "valley") {
  onTestFinished(async () => void (await server.database.rows("delete from regions where name = $1", [name])));
  const region = await groupedRegion(server.database, name);
  const linkOf = async (id: number) =>
    Object.values((await server.database.rows("select cause, part_of from alerts where id = $1", [id]))[0]);
  return { ...region, linkOf };
}

test("a drought leads for its zones and for the patches that moved with it, but not for a loss of its own", async () => {
  const { save, linkOf } = await setUp();
  const { drought, dryZone, dryPatch, burn, field } = await save(DRY_SUMMER);
  const { earlier, greener } = await save({
    earlier: patch("weather", { startedOn: "2022-03-01", lastSeenOn: "2022-04-01" }),
    greener: patch("weather", { direction: "gain" }),
  });
  expect(await Promise.all([drought, dryZone, dryPatch, burn, field, earlier, greener].map(linkOf))).toEqual([
    ["weather", null],
    ["weather", drought],
    ["weather", drought],
    ["burn", null],
    ["cropping", null],
    ["weather", null],
    ["weather", null],
  ]);
});

test("a zone's spell that outlasts the region's by far, or has none over it, leads for its own patches", async () => {
  const { save, linkOf, layerId } = await setUp();
  const { drought, dryZone, dryPatch } = await save(DRY_SUMMER);
  const { lasting, late } = await save({
    lasting: spell(2, { lastSeenOn: "2023-06-01" }),
    late: patch("weather", { zone: 2, startedOn: "2023-03-01", lastSeenOn: "2023-05-01" }),
  });
  expect(await Promise.all([lasting, late].map(linkOf))).toEqual([
    ["weather", null],
    ["weather", lasting],
  ]);

  await retractAlerts(server.database, layerId, [{ alertId: drought }]);
  await save({});
  expect(await Promise.all([dryZone, dryPatch].map(linkOf))).toEqual([
    ["weather", null],
    ["weather", dryZone],
  ]);
});

test.each([
  ["most of its area", "clearing", [patch("clearing", { areaHa: 51 })]],
  ["half of its area", "weather", [patch("clearing", { areaHa: 50 })]],
  ["most of it together", "cropping", [patch("cropping", { areaHa: 35 }), patch("clearing", { areaHa: 20 })]],
  ["it, with no known cause", "unknown", [patch("unknown", { areaHa: 90 })]],
  ["it from the next zone", "burn", [patch("burn", { zone: 2, areaHa: 500, zones: { 1: 80, 2: 420 } })]],
  ["only a corner of it", "weather", [patch("burn", { zone: 2, areaHa: 500, zones: { 1: 10, 2: 490 } })]],
  [
    "less of it than the weather's do",
    "weather",
    [patch("cropping", { areaHa: 60 }), patch("weather", { areaHa: 70 })],
  ],
  [
    "it in another year",
    "weather",
    [patch("clearing", { areaHa: 90, startedOn: "2021-01-01", lastSeenOn: "2021-12-01" })],
  ],
  ["it as twenty fields that fell at once", "weather", Array(20).fill(patch("cropping", { areaHa: 5 }))],
  ["it as twenty clearings", "clearing", Array(20).fill(patch("clearing", { areaHa: 5 }))],
  ["it the other way", "weather", [patch("cropping", { areaHa: 90, direction: "gain" })]],
])("when patches cover %s, a zone's spell of 100 ha has the cause %s", async (_, cause, patches) => {
  const { save, linkOf } = await setUp();
  const ids = await save({ zone: spell(1, { areaHa: 100 }), ...patches });
  expect(await linkOf(ids.zone)).toEqual([cause, cause === "weather" ? null : ids[0]]);
});

test("a patch that turns out to be a clearing leaves the drought, and takes its zone's spell along", async () => {
  const { save, linkOf } = await setUp();
  const { drought, dryZone, dryPatch } = await save(DRY_SUMMER);
  await save({ dryPatch: patch("clearing", { areaHa: 300 }) });
  expect(await Promise.all([drought, dryZone, dryPatch].map(linkOf))).toEqual([
    ["weather", null],
    ["clearing", dryPatch],
    ["clearing", null],
  ]);

  const before = await server.database.rows("select * from alerts order by id");
  await save({ dryZone: DRY_SUMMER.dryZone });
  expect(await server.database.rows("select * from alerts order by id")).toEqual(before);
});

test("whatever revisions and retractions lead to a set of alerts, they are grouped as if all had come at once", async () => {
  const random = seededRandom(7);
  const upTo = (count: number) => Math.floor(count * random());
  const randomAlert = (index: number) => {
    const startedOn = addDays("2020-01-01", upTo(1200));
    const facts = { startedOn, lastSeenOn: addDays(startedOn, upTo(200)), areaHa: 1 + 100 * random() };
    const cause = random() < 0.5 ? "weather" : CAUSES[upTo(CAUSES.length)];
    return index < 18 ? spell(index % 3, facts) : patch(cause, { ...facts, zone: 1 + upTo(2) });
  };
  const stepwise = await setUp("stepwise");
  const standing = new Map();
  for (let step = 0; step < 240; step++) {
    const index = upTo(45);
    if (standing.has(index) && random() < 0.2) {
      await stepwise.retract(String(index));
      standing.delete(index);
    } else {
      await stepwise.save({ [index]: standing.set(index, randomAlert(index)).get(index) });
    }
    if (step % 20 === 19) {
      const atOnce = await setUp(`at once ${step}`);
      await atOnce.save(Object.fromEntries(standing));
      expect(await stepwise.links()).toEqual(await atOnce.links());
    }
  }
  const leaders = Object.values(await stepwise.links()).map(({ partOf }) => partOf);
  expect(new Set(leaders).size).toBeGreaterThan(4);
});

test("grouping a new summer reads as many rows after twenty dry summers as after three", async () => {
  async function rowsRead(years: number) {
    const { save, write, layerId } = await setUp(`${years} years`);
    const summer = (year: number) =>
      Object.fromEntries(
        Object.entries(DRY_SUMMER).map(([name, facts]) => [
          name + year,
          { ...facts, startedOn: `${year}-07-01`, lastSeenOn: `${year}-09-15` },
        ]),
      );
    await save(Object.assign({}, ...Array.from({ length: years }, (_, ago) => summer(2022 - ago))));
    await write(summer(2023));
    let count = 0;
    const rows = async (text: string, values?: unknown[]) => {
      const found = await server.database.rows(text, values);
      count += found.length;
      return found;
    };
    await regroupAlerts({ rows }, layerId);
    return count;
  }
  const early = await rowsRead(3);
  expect(early).toBeGreaterThan(5);
  expect(await rowsRead(20)).toBe(early);
});

test("the command, the API, OGC and SQL give the same notable list, and keep their own lists unless asked", async () => {
  const { save } = await setUp();
  const { drought, dryZone, dryPatch, burn, field } = await save(DRY_SUMMER);
  const { dismissed } = await save({ dismissed: patch("clearing", { severity: 1 }) });
  await server.ask(`alerts/${dismissed}/review`, { method: "PUT", body: { review: "dismissed" } });
  const idsOf = (items: { id: number }[]) => items.map(({ id }) => id).sort((one, other) => one - other);
  const listed = async (query: string) => idsOf((await server.json(AlertPage, `alerts?${query}`)).items);
  const features = async (query: string) =>
    idsOf(JSON.parse((await server.ask(`/ogc/collections/alerts/items?${query}`)).text).features);
  const printed = async (...flags: string[]) => idsOf(await server.command.json("alerts", "valley", ...flags));

  const patches = [dryPatch, burn, field, dismissed];
  expect([await printed(), await features("")]).toEqual([patches, patches]);
  expect(await listed("notable=false")).toEqual([drought, dryZone, ...patches]);
  for (const [expected, query, flags, where] of [
    [[drought, burn], "notable=true", ["--notable"], "notable"],
    [[burn, field], "cause=cropping,burn", ["--cause", "cropping,burn"], "cause in ('cropping', 'burn')"],
    [[dryZone, dryPatch], `part_of=${drought}`, ["--part-of", `${drought}`], `part_of = ${drought}`],
  ] as const) {
    const selected = idsOf(await server.command.json("sql", `select id from alerts where ${where}`));
    const lists = [await listed(query), await features(query), await printed(...flags), selected];
    expect(lists, query).toEqual([expected, expected, expected, expected]);
  }
  expect(await listed("notable=true&review=dismissed")).toEqual([dismissed]);

  const csv = await server.command.run("alerts", "valley", "--notable", "--format", "csv");
  expect(csv).toMatch(/^id,.*,land_cover,cause,part_of,parts\r?\n.*,burn,,0\r?\n.*,weather,,2\r?\n$/);
  const [region] = (await server.json(RegionPage, "regions")).items;
  expect([region.open_alerts.total, region.notable_alerts.total]).toEqual([5, 2]);
});

test("a cause or a leader that does not exist is refused", async () => {
  await setUp();
  expect(await server.refusal("alerts?cause=fire")).toMatch(/^400 .*clearing, burn, damage/);
  expect(await server.refusal("alerts?part_of=999999")).toMatch(/^404 /);
  expect(await server.command.attempt("alerts", "valley", "--cause", "fire")).toMatchObject({
    stderr: expect.stringContaining("clearing, burn, damage"),
  });
});
