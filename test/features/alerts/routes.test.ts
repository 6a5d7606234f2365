import { parse } from "csv-parse/sync";
import { beforeAll, describe, expect, test } from "vitest";
import { pixelLocator } from "../../../src/core/geo/pixel-space.ts";
import { weekOf, weekOfDayNumber } from "../../../src/core/week.ts";
import { Alert, AlertCollection, AlertDetail, AlertPage } from "../../../src/features/alerts/schemas.ts";
import { TileJson } from "../../../src/features/maps/schemas.ts";
import { loadChangeBlocks } from "../../../src/features/maps/sql/blocks.ts";
import { AlertItem, AlertItems, Collections, Landing, RegionItems } from "../../../src/features/ogc/schemas.ts";
import { RegionPage } from "../../../src/features/status/schemas.ts";
import { AreaWeekPage } from "../../../src/features/weekly/schemas.ts";
import { type Backfilled, openBackfilled } from "../../support/backfilled.ts";
import { tileOf } from "../../support/slippy.ts";

let server: Backfilled["server"];
let cut: Backfilled["cut"];
let alert: Backfilled["alert"];

beforeAll(async () => {
  const backfilled = await openBackfilled();
  ({ server, cut, alert } = backfilled);
  return backfilled.close;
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
