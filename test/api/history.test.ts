import { readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Alert, AlertCollection, AlertDetail, AlertPage } from "../../src/api/schemas/alerts.ts";
import { TileJson } from "../../src/api/schemas/maps.ts";
import { AlertItem, AlertItems, Collections, Landing, RegionItems } from "../../src/api/schemas/ogc.ts";
import { Region, RegionPage } from "../../src/api/schemas/regions.ts";
import { Pipeline } from "../../src/api/schemas/status.ts";
import { AreaWeekPage, SeasonPage, Trend, WeekPage } from "../../src/api/schemas/weekly.ts";
import { pixelLocator } from "../../src/core/geo/pixel-space.ts";
import { weekOf, weekOfDayNumber } from "../../src/core/week.ts";
import { loadChangeBlocks } from "../../src/db/map-blocks.ts";
import { packagePath } from "../../src/package-root.ts";
import { openServer, type TestServer } from "../support/api.ts";
import { writeArchive } from "../support/archive.ts";
import { tileOf } from "../support/slippy.ts";

let server: TestServer;
let archive: Awaited<ReturnType<typeof writeArchive>>;
let cut: { day: string; point: number[] };
let alert: Alert;

beforeAll(async () => {
  archive = await writeArchive({ height: 32, width: 280 });
  server = await openServer();
  archive.deliver(archive.simulation.days, server.scenes);
  await server.add("demo", archive.simulation.boundary, {}, { simulated: true, objects: false });
  await server.catchUp();
  cut = archive.simulation.events.find(({ kind }) => kind === "clear-cut") ?? expect.unreachable();
  const found = await server.json(AlertPage, `alerts?bbox=${cut.point},${cut.point}&direction=loss`);
  alert = found.items[0];
});

afterAll(async () => {
  await server.close();
  archive.remove();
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

describe("alerts", () => {
  test("are the command's, in every format", async () => {
    const listed = await server.command.json("alerts", "demo");
    const filter = "alerts?region=demo&kind=patch";
    expect((await server.json(AlertPage, `${filter}&limit=10000`)).items).toEqual(listed);
    const { features } = await server.json(AlertCollection, `${filter}&format=geojson`);
    expect(features.map(({ properties }) => properties)).toEqual(listed);
    const rows = parse((await server.ask(`${filter}&format=csv`)).text, { columns: true });
    expect(rows.map(({ id }) => Number(id))).toEqual(listed.map(({ id }) => id));
  });

  test("are filtered and ordered", async () => {
    const { items } = await server.json(AlertPage, "alerts?direction=loss&min_area_ha=1&from=2023&sort=area");
    const wanted = (await server.alerts("demo")).filter(
      (one) => one.status !== "retracted" && one.direction === "loss" && one.areaHa >= 1 && one.startedOn >= "2023",
    );
    expect(items.length).toBeGreaterThan(1);
    expect(items.map(({ area_ha }) => area_ha)).toEqual(wanted.map(({ areaHa }) => areaHa).sort((a, b) => b - a));
  });

  test("the clear-cut's curve is of its own pixels", async () => {
    const { area_pixels, sampled } = await server.json(AreaWeekPage, `alerts/${alert.id}/weekly`);
    expect(area_pixels).toBe(Math.round((alert.area_ha * 0.9996 ** 2) / 0.09));
    expect(sampled).toBe(false);
  });

  test("its images show forest before and bare ground after, at a like season", async () => {
    const { images, history } = await server.json(AlertDetail, `alerts/${alert.id}`);
    const [before, after] = [images.before, images.after].map((image) => image ?? expect.unreachable());
    expect(history.at(-1)?.status).toBe(alert.status);
    expect([before.date < cut.day, after.date >= cut.day]).toEqual([true, true]);
    expect(Math.min(before.coverage, after.coverage)).toBeGreaterThanOrEqual(0.95);
    const years = (Date.parse(after.date) - Date.parse(before.date)) / 86_400_000 / 365.25;
    expect(Math.abs(years - Math.round(years))).toBeLessThan(0.1);
    const [west, south, east, north] = images.bounds;
    const place = [(cut.point[0] - west) / (east - west), (north - cut.point[1]) / (north - south)];
    const redAt = async (url: string) => (await server.picture(url)).at(512 * place[0], 512 * place[1])[0];
    // The ramp's red is 0x6f at NDVI 0.6, and 0xb9 at 0.4.
    expect(await redAt(before.url)).toBeLessThan(0x6f);
    expect(await redAt(after.url)).toBeGreaterThan(0xa0);
  });

  test("a spell has the curve and the images of its region", async () => {
    const [spell] = (await server.json(AlertPage, "alerts?kind=region")).items;
    expect(await server.weekly("demo")).toMatchObject(
      (await server.json(AreaWeekPage, `alerts/${spell.id}/weekly`)).items,
    );
    const { images } = await server.json(AlertDetail, `alerts/${spell.id}`);
    expect(await server.picture(images.after?.url ?? "")).toMatchObject({ width: 512, height: 512 });
  });

  test("the clear-cut shows on the maps of anomaly and of change", async () => {
    const { path, column, row } = tileOf(15, cut.point);
    const colour = async (map: string) => (await server.picture(`regions/demo/maps/${map}`)).at(column, row);
    const { images } = await server.json(AlertDetail, `alerts/${alert.id}`);
    expect(await colour(`anomaly/${path}?week=${images.after?.week}`)).toEqual([0x8c, 0x51, 0x0a, 255]);
    expect((await colour(`change/${path}`))[3]).toBe(255);
    expect((await colour(`change/${path}?to=2021`))[3]).toBe(0x40);
    const { legend, from, to } = await server.json(TileJson, "regions/demo/maps/change");
    expect([legend.stops[0].label, legend.stops.at(-1)?.label]).toEqual([from, to]);
  });

  test("at low zoom, the clear-cut is a dot in its place, with its date", async () => {
    const layer = (await server.layer("demo")) ?? expect.unreachable();
    const view = { kind: "change", from: alert.started_on, to: alert.started_on } as const;
    const { cells } = await loadChangeBlocks(server.database, layer.id, [0, 1], view, 10);
    const [column, row] = pixelLocator(layer.grid)([cut.point[0], cut.point[1]]);
    const near = cells.filter((cell) => Math.hypot(10 * cell.column + 5 - column, 10 * cell.row + 5 - row) < 15);
    expect(near.map(({ value }) => weekOfDayNumber(value))).toContain(weekOf(alert.started_on));
  });

  test("a review shows in the lists and the command, stays text, and can be undone", async () => {
    const open = async () => (await server.json(RegionPage, "regions")).items[0].open_alerts.total;
    const [chosen] = (await server.json(AlertPage, "alerts?kind=patch&status=confirmed")).items;
    const before = await open();
    const note = "=SUM(A1); <b>'planned' cut</b>";
    const url = `alerts/${chosen.id}/review`;
    await server.json(Alert, url, { method: "PUT", body: { review: "dismissed", note } });
    expect(await open()).toBe(before - 1);
    const rows = parse((await server.ask("alerts?review=dismissed&format=csv")).text, { columns: true });
    expect(rows).toMatchObject([{ id: String(chosen.id), review_note: `'${note}` }]);
    expect(await server.command.run("alerts", "demo", "--review", "dismissed")).toContain(`dismissed  ${note}`);
    expect(await server.json(Alert, url, { method: "DELETE" })).toEqual(chosen);
  });
});

describe("OGC API Features", () => {
  test("links lead from the landing page to every patch", async () => {
    const follow = (links: { rel: string; href: string }[], rel: string) =>
      links.find((link) => link.rel === rel)?.href;
    const landing = await server.json(Landing, "/ogc");
    const { collections } = await server.json(Collections, follow(landing.links, "data") ?? "");
    const ids = [];
    for (let next = `${follow(collections[0].links, "items")}?limit=3` as string | undefined; next; ) {
      const page = await server.json(AlertItems, next);
      ids.push(...page.features.map(({ id }) => id));
      next = follow(page.links, "next");
    }
    expect(ids).toEqual((await server.json(AlertPage, "alerts?kind=patch&limit=10000")).items.map(({ id }) => id));
    expect((await server.json(AlertItem, `/ogc/collections/alerts/items/${alert.id}`)).properties).toEqual(alert);
  });

  test("bbox and datetime narrow the items, and too large a limit is cut down", async () => {
    const regions = (query: string) => server.json(RegionItems, `/ogc/collections/regions/items?${query}`);
    expect((await regions(`bbox=${cut.point},${cut.point}&limit=99999`)).numberMatched).toBe(1);
    expect((await regions("bbox=170,40,-170,50")).numberMatched).toBe(0);
    const alerts = (when: string) => server.json(AlertItems, `/ogc/collections/alerts/items?datetime=${when}`);
    expect((await alerts(`${alert.started_on}T12:00:00Z`)).features.map(({ id }) => id)).toContain(alert.id);
    expect((await alerts("../2020-12-31")).numberMatched).toBe(0);
  });
});

describe("the SQL views", () => {
  const select = async (query: string) =>
    (await server.database.rows<{ row: object }>(`select to_json(q) as row from (${query}) q`)).map(({ row }) => row);

  test("hold the same rows as the API", async () => {
    const weeks = await select("select * from leafwatch.weekly where zone is null order by start");
    expect(weeks).toEqual((await server.weekly("demo")).map((row) => ({ ...row, region: "demo" })));
    const { items } = await server.json(AlertPage, "alerts?status=all&limit=10000");
    const near = (degrees: number | null) => degrees && expect.closeTo(degrees, 4);
    expect(await select("select * from leafwatch.alerts order by id")).toMatchObject(
      items
        .sort((one, other) => one.id - other.id)
        .map((one) => ({ ...one, longitude: near(one.longitude), latitude: near(one.latitude) })),
    );
    expect(await select("select state, count(*) from leafwatch.granules group by 1")).toEqual([
      { state: "done", count: archive.simulation.days.length },
    ]);
  });

  test("have the documented columns, and the documented queries give rows", async () => {
    const doc = readFileSync(packagePath("docs", "sql.md"), "utf8");
    for (const view of ["regions", "zones", "weekly", "alerts", "granules"]) {
      const [row] = await select(`select * from leafwatch.${view} limit 1`);
      const columns = Object.keys(row).map((column) => `\`${column}\``);
      expect(doc).toMatch(new RegExp(`\\| \`${view}\` +\\|[^|]+\\| ${columns.join(", ")} +\\|`));
    }
    const counts = [];
    for (const [, query] of doc.matchAll(/```sql\n(select[^;]+);/g)) {
      counts.push((await select(query)).length > 0);
    }
    expect(counts).toEqual([true, true]);
  });
});

test("the OpenAPI document is valid 3.0, and the manual names every route of it", async () => {
  const document = JSON.parse((await server.ask("/openapi.json")).text);
  const validator = new Validator();
  expect(await validator.validate(document)).toEqual({ valid: true });
  expect(validator.version).toBe("3.0");
  expect(() => validator.resolveRefs()).not.toThrow();
  const tile = document.paths["/api/v1/regions/{region}/maps/{map}/{z}/{x}/{y}.png"].get;
  expect(tile.parameters).toContainEqual(expect.objectContaining({ name: "z", in: "path", required: true }));
  const limit = document.paths["/api/v1/alerts"].get.parameters.find(({ name }) => name === "limit");
  expect(limit).toMatchObject({ required: false, schema: { type: "integer", maximum: 10_000 } });
  const doc = readFileSync(packagePath("docs", "api.md"), "utf8");
  const paths = Object.keys(document.paths).filter((path) => path.startsWith("/api/v1"));
  expect(paths.filter((path) => !doc.includes(`${path.slice("/api/v1".length)}\``))).toEqual([]);
});
