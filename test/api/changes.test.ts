import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { Polled } from "../../src/features/ingest/schemas.ts";
import * as subscriptions from "../../src/features/notify/schemas.ts";
import { BoundaryPreview, RegionSettings } from "../../src/features/regions/schemas.ts";
import { Added } from "../../src/features/setup/schemas.ts";
import { RegionEvent, RegionPage, RegionStatus } from "../../src/features/status/schemas.ts";
import { Retried } from "../../src/features/upkeep/schemas.ts";
import { WeekPage } from "../../src/features/weekly/schemas.ts";
import { insertRows } from "../../src/platform/postgres/sql.ts";
import { openServer, type TestServer } from "../support/api.ts";
import { ringRound, writeChequered } from "../support/chequered.ts";

let server: TestServer;
const folder = realpathSync(mkdtempSync(join(tmpdir(), "leafwatch-sources-")));
const root = join(folder, "imagery");

const field = (name: string, left: number) => ({
  type: "Feature",
  properties: { name, crop: "oats" },
  geometry: { type: "Polygon", coordinates: [ringRound(left, 0, left + 10, 10)] },
});
const geojson = { type: "FeatureCollection", features: [field("North", 0), field("Süd", 20)] };
const post = (body?: unknown) => ({ method: "POST", body });
const region = (name: string, location = "good") => ({
  name,
  boundary: { geojson, zone_field: "name" },
  source: { location },
  settings: { objects: false },
});

const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

async function settled(name: string) {
  const read = () => server.json(RegionStatus, `regions/${encodeURIComponent(name)}/status`);
  await soon(async () => expect((await read()).backlog).toEqual([]));
  return read();
}

beforeAll(async () => {
  for (const name of ["imagery/good", "imagery/damaged", "imagery/empty", "imagery-private"]) {
    mkdirSync(join(folder, name), { recursive: true });
  }
  await writeChequered(join(root, "good"), "20200601", () => 0.6);
  symlinkSync(join(folder, "imagery-private"), join(root, "link"));
  writeFileSync(join(root, "list.csv"), "");
  server = await openServer({ env: { LEAFWATCH_SOURCE_ROOT: root, LEAFWATCH_ALLOW_PRIVATE_ADDRESSES: "true" } });
});

afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

test("an upload is previewed, and nothing is recorded", async () => {
  const file = { name: "fields.geojson", base64: Buffer.from(JSON.stringify(geojson)).toString("base64") };
  const preview = await server.json(BoundaryPreview, "boundary-preview", post({ file, zone_field: "name" }));
  expect(preview.fields).toEqual(["name", "crop"]);
  expect(preview.zones.map(({ name }) => name)).toEqual(["North", "Süd"]);
  expect(preview.area_ha).toBeCloseTo(200 * 0.09, 1);
  expect((await server.json(RegionPage, "regions")).total).toBe(0);
  const refusal = (body: unknown) => server.refusal("boundary-preview", post(body));
  expect(await refusal({ file, zone_field: "id" })).toMatch(/^422 fields.geojson: .*Give zone_field one of/);
  expect(await refusal({ file: { ...file, base64: `data:text/plain;base64,${file.base64}` } })).toMatch(/^400/);
  expect(await refusal({ geojson: { type: "Point", coordinates: [1, 2] } })).toMatch(/^422 .*no polygon/);
  expect(await refusal({})).toMatch(/^400 Give either/);
});

test("a region is added, backfilled with no further call, changed and removed", async () => {
  const name = `Bois "d'été" 50% #1`;
  const path = `regions/${encodeURIComponent(name)}`;
  const added = await server.json(Added, "regions", post(region(name)));
  expect(added.found).toEqual({
    sample: false,
    granules: 1,
    first: "2020-06-01",
    last: "2020-06-01",
    products: ["landsat-c2"],
  });
  expect(await server.refusal("regions", post(region(name)))).toMatch(/^409/);
  await settled(name);
  const { items } = await server.json(WeekPage, `${path}/weekly?zone=S%C3%BCd`);
  expect(items).toMatchObject([{ week: "2020-W23", ndvi_mean: 0.6, pixels: 100 }]);
  const { headers } = await server.ask(`${path}/weekly?format=csv`);
  expect(decodeURIComponent(String(headers["content-disposition"]).split("UTF-8''")[1])).toBe(`${name}-weekly.csv`);

  const change = { method: "PATCH", body: { sensitivity: "high" } };
  const settings = await server.json(RegionSettings, `${path}/settings`, change);
  expect(settings).toEqual({ sensitivity: "high", min_area_ha: 0.5, objects: false, infrared: true });
  await settled(name);
  expect((await server.ask(path, { method: "DELETE" })).status).toBe(204);
  expect(await server.refusal(path)).toMatch(/^404/);
});

test("a failed granule has its cause on show, and can be retried and polled again", async () => {
  const [red] = await writeChequered(join(root, "damaged"), "20200617");
  writeFileSync(red, "not a TIFF at all");
  await server.json(Added, "regions", post(region("farm")));
  const source = { location: join(root, "damaged"), check: false };
  expect((await server.json(Added, "regions/farm/sources", post(source))).found).toBeNull();
  expect((await settled("farm")).failures).toMatchObject([{ date: "2020-06-17", cause: expect.stringContaining(red) }]);
  expect((await server.json(Retried, "regions/farm/retry", post())).granules).toBe(1);
  await settled("farm");
  await writeChequered(join(root, "damaged"), "20200617");
  expect(await server.json(Polled, "regions/farm/poll", post(""))).toEqual({ sources: 2 });
  expect((await settled("farm")).granules).toMatchObject({ done: 2, failed: 0 });
});

test.each(["../imagery-private", join(folder, "imagery-private"), "link", "list.csv", "missing", `file://${folder}`])(
  "the source %s is not a folder under the root",
  async (location) => {
    expect(await server.refusal("regions", post(region("other", location)))).toMatch(/^422 .*a folder under/);
  },
);

test("a source with no granules records nothing", async () => {
  expect(await server.refusal("regions", post(region("other", "empty")))).toMatch(/^422/);
  expect(await server.refusal("regions/other")).toMatch(/^404/);
});

test("events tell what another process has changed", async () => {
  const leaving = new AbortController();
  onTestFinished(() => leaving.abort());
  const response = await fetch(`${server.url}/api/v1/events`, { signal: leaving.signal });
  let text = "";
  const write = (chunk: Uint8Array) => {
    text += Buffer.from(chunk);
  };
  response.body?.pipeTo(new WritableStream({ write })).catch(() => {});
  const hears = async (change: string) => {
    const events = () => [...text.matchAll(/^event: region\ndata: (.*)\n/gm)].map(([, data]) => JSON.parse(data));
    const heard = () => events().map((event) => RegionEvent.parse(event));
    await soon(() => expect(heard()).toContainEqual({ region: "wood", changes: expect.arrayContaining([change]) }));
  };
  expect(response.headers.get("content-type")).toMatch(/^text\/event-stream/);

  await server.command.run("add", "wood", "--bbox=3.529,47.26,3.535,47.266", "--source", join(root, "good"));
  await hears("added");
  await server.command.attempt("run", "--once");
  await hears("data");
  await hears("progress");
  expect(text).not.toContain('"alerts"');
  const figures = { areaHa: 1, ndviBefore: 0.8, ndviAfter: 0.3, magnitude: 0.5, severity: 50, zone: 0 };
  const dates = { startedOn: "2020-06-01", lastSeenOn: "2020-06-01" };
  const alert = { layerId: (await server.layer("wood"))?.id, kind: "region", direction: "loss", status: "provisional" };
  const [{ id }] = await insertRows<{ id: number }>(
    server.database,
    "alerts",
    [{ ...alert, ...figures, ...dates }],
    "returning id",
  );
  await hears("alerts");
  text = "";
  await server.ask(`alerts/${id}/review`, { method: "PUT", body: { review: "acknowledged" } });
  await hears("alerts");
  await server.ask("regions/wood", { method: "DELETE" });
  await hears("removed");
});

test("a webhook is subscribed, tested, logged, disabled and removed", async () => {
  const paths: unknown[] = [];
  const receiver = createServer((request, response) => response.end(String(paths.push(request.url))));
  await new Promise<void>((resolve) => receiver.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void receiver.close());
  const origin = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
  const body = { channel: "webhook", target: `${origin}/private-path` };
  const { id, secret } = await server.json(subscriptions.NewSubscription, "subscriptions", post(body));
  expect(secret).toMatch(/^whsec_/);
  expect((await server.ask("subscriptions")).text).not.toMatch(/whsec_|private-path/);

  const delivery = await server.json(subscriptions.Delivery, `subscriptions/${id}/test`, post());
  expect([delivery.state, paths]).toEqual(["delivered", ["/private-path"]]);
  const log = await server.json(subscriptions.DeliveryPage, `deliveries?subscription=${id}`);
  expect(log).toEqual({ items: [delivery], total: 1, next: null });
  const disable = { method: "PATCH", body: { enabled: false } };
  expect((await server.json(subscriptions.Subscription, `subscriptions/${id}`, disable)).enabled).toBe(false);
  const watch = { method: "PATCH", body: { watch_status: true } };
  const watching = await server.json(subscriptions.Subscription, `subscriptions/${id}`, watch);
  expect(watching).toMatchObject({ enabled: false, watch_status: true });
  expect(await server.refusal(`subscriptions/${id}`, { method: "PATCH", body: {} })).toMatch(/^400 .*Give `enabled`/);
  await server.command.run("subscriptions", "--watch-status-off", String(id));
  expect(await server.command.json("subscriptions")).toMatchObject([{ enabled: false, watch_status: false }]);
  expect((await server.command.attempt("subscriptions", "--watch-status-on", "999")).stderr).toContain(
    "no subscription",
  );
  await server.ask(`subscriptions/${id}`, { method: "DELETE" });
  expect((await server.json(subscriptions.SubscriptionPage, "subscriptions")).items).toEqual([]);
  expect(await server.refusal("subscriptions/99999999999", { method: "DELETE" })).toMatch(/^404/);
});
