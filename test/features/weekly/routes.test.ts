import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, test } from "vitest";
import { Pipeline, Region, RegionPage } from "../../../src/features/status/schemas.ts";
import { AreaWeekPage, SeasonPage, Trend, WeekPage } from "../../../src/features/weekly/schemas.ts";
import { type Backfilled, openBackfilled } from "../../support/backfilled.ts";

let server: Backfilled["server"];
let archive: Backfilled["archive"];
let cut: Backfilled["cut"];

beforeAll(async () => {
  const backfilled = await openBackfilled();
  ({ server, archive, cut } = backfilled);
  return backfilled.close;
});

const cellOf = (text: string) => (text === "" ? null : Number.isNaN(Number(text)) ? text : Number(text));
const polygon = (coordinates: unknown) => ({ method: "POST", body: { type: "MultiPolygon", coordinates } });

describe("regions", () => {
  test("the list has the latest clear week, a year of them, and the open alerts", async () => {
    const [region] = (await server.json(RegionPage, "regions")).items;
    const clear = (await server.weekly("demo")).filter(({ coverage }) => coverage >= 0.3);
    const open = (await server.alerts("demo")).filter(({ status }) => /^(provisional|confirmed)$/.test(status));
    expect(region).toMatchObject({ name: "demo", simulated: true, stale: true, watching: true, backlog_jobs: 0 });
    expect(region.latest).toEqual(clear.at(-1));
    expect(region.newest_granule).toBe("2024-06-30");
    const yearAgo = Date.parse(region.latest?.start ?? "") - 364 * 86_400_000;
    const year = clear.filter(({ start }) => Date.parse(start) >= yearAgo);
    expect(region.sparkline.map(({ week }) => week)).toEqual(year.map(({ week }) => week));
    expect(region.open_alerts).toMatchObject({ total: open.length, top_severity: open[0].severity });
  });

  test("one region has its zones, its product and its status", async () => {
    const region = await server.json(Region, "regions/demo");
    expect(region.products).toMatchObject([{ id: "landsat-c2", pixel_m: 30 }]);
    expect(region.zones.map(({ name }) => name)).toEqual(archive.simulation.boundary.zones.map(({ name }) => name));
    // 279.5 by 31.5 pixels of 0.09 ha, and UTM's scale of 0.9996.
    expect(region.area_ha).toBeCloseTo((279.5 * 31.5 * 0.09) / 0.9996 ** 2, 0);
    expect((await server.json(Pipeline, "pipeline")).items).toEqual([region.status]);
  });
});

describe("weekly history", () => {
  test("has the pipeline's rows, as JSON and as CSV", async () => {
    const page = await server.json(WeekPage, "regions/demo/weekly?zone=Fir%20Ridge&from=2023");
    expect(page.items).toEqual((await server.weekly("demo", "Fir Ridge")).filter(({ start }) => start > "2022-12-25"));
    const csv = await server.ask("regions/demo/weekly?format=csv");
    const rows = parse(csv.text, { columns: true, cast: (text, { header }) => (header ? text : cellOf(text)) });
    expect(rows).toEqual(await server.weekly("demo"));
  });

  test("next links lead through every row once", async () => {
    const rows = [];
    for (let next: string | null = "regions/demo/weekly?limit=50"; next; ) {
      const page: WeekPage = await server.json(WeekPage, next);
      expect(page.items.length).toBeLessThanOrEqual(50);
      rows.push(...page.items);
      next = page.next;
    }
    expect(rows).toEqual(await server.weekly("demo"));
  });

  test("zones are ranked by anomaly in one week", async () => {
    const { items } = await server.json(WeekPage, "regions/demo/weekly/zones");
    const anomalies = items.flatMap(({ anomaly }) => anomaly ?? []);
    expect(new Set(items.map(({ zone }) => zone)).size).toBe(6);
    expect(new Set(items.map(({ week }) => week)).size).toBe(1);
    expect(anomalies.length).toBeGreaterThan(1);
    expect(anomalies).toEqual(anomalies.toSorted((one, other) => one - other));
  });

  test("seasons and trend are given", async () => {
    expect((await server.json(SeasonPage, "regions/demo/seasons")).items.map(({ year }) => year)).toContain(2022);
    expect((await server.json(Trend, "regions/demo/trend?from=2023")).trend).toBe("too-little-data");
  });

  test("a polygon that is the region, or a zone, or more than the region, has their own rows", async () => {
    const { shape, zones } = archive.simulation.boundary;
    const beyond = JSON.parse("[[[[3.5,47.2],[3.7,47.2],[3.7,47.3],[3.5,47.3],[3.5,47.2]]]]");
    for (const [coordinates, zone] of [[shape], [zones[2].shape, zones[2].name], [beyond]]) {
      const { items } = await server.json(AreaWeekPage, "regions/demo/weekly/polygon", polygon(coordinates));
      expect(await server.weekly("demo", zone)).toMatchObject(items);
      expect(items.at(-1)?.expected).toBeGreaterThan(0);
    }
  });

  test("a point in the clear-cut falls below what was expected of it", async () => {
    const place = `longitude=${cut.point[0]}&latitude=${cut.point[1]}`;
    const { items, area_pixels } = await server.json(AreaWeekPage, `regions/demo/weekly/point?${place}`);
    const first = items.find(({ start, pixels }) => start > cut.day && pixels === 1);
    expect(area_pixels).toBe(1);
    expect(first?.expected).toBeGreaterThan(0.7);
    expect(first?.ndvi_mean).toBeLessThan(0.5);
  });

  test.each([
    ["regions/dem/weekly", /^404 .*The regions are: demo/],
    ["regions/demo/weekly?zone=x", /^404 .*Fir Ridge/],
    ["regions/demo/weekly?product=x", /^404 .*landsat-c2/],
    ["regions/demo/weekly?form=2023", /^400 .*form/],
    ["regions/demo/weekly?from=2023-02-30", /^400 from: Give a date that exists/],
    ["regions/demo/weekly?from=2024&to=2023", /^400 .*swap/],
    ["regions/demo/weekly?limit=10001", /^400 limit/],
    ["regions/demo/weekly/zones?week=2023", /^400 .*more than a week/],
    ["regions/demo/weekly/point?longitude=47.2&latitude=3.6", /^422 .*outside the region/],
    ["regions/demo/weekly/point?longitude=&latitude=47.2", /^400 longitude/],
    ["regions/a%00b", /^400 region/],
    ["alerts/999999", /^404/],
    ["alerts?zone=x", /^400 .*region/],
    ["alerts?status=open", /^400 .*provisional/],
    ["alerts?bbox=1,2,3", /^400 bbox/],
    ["/ogc/collections/alerts/items?datetime=soon", /^400 datetime/],
  ])("%s is refused", async (target, sentence) => {
    expect(await server.refusal(target)).toMatch(sentence);
  });

  test("a polygon past the limit is refused, with the limit", async () => {
    const degree = JSON.parse("[[[[3,47],[4,47],[4,48],[3,48],[3,47]]]]");
    expect(await server.refusal("regions/demo/weekly/polygon", polygon(degree))).toMatch(/^422 .*90,000 ha/);
  });
});
