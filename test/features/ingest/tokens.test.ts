import { randomInt, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { addDays, formatWeek, today, weekOf } from "../../../src/core/week.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import type { openBus } from "../../../src/platform/bus/open.ts";
import { createLog } from "../../../src/platform/log.ts";
import type { Sql } from "../../../src/platform/postgres/sql.ts";
import { commandWith } from "../../support/command.ts";
import { scratchLeafwatch } from "../../support/leafwatch.ts";
import { FLAT_BOX, QA } from "../../support/scenes.ts";
import { landsatItem, servePlanetaryComputer } from "../../support/stac.ts";
import { answer, startWeb } from "../../support/web.ts";
import { GREEN, publish } from "./remote.ts";

const messages = vi.hoisted((): unknown[] => []);

// The real bus, overheard.
vi.mock("../../../src/platform/bus/open.ts", async (original) => {
  const real = await original<{ openBus: typeof openBus }>();
  return {
    async openBus(...parameters: Parameters<typeof openBus>) {
      const bus = await real.openBus(...parameters);
      const publish = bus.publish.bind(bus);
      bus.publish = (topic, values) => {
        messages.push(values);
        return publish(topic, values);
      };
      return bus;
    },
  };
});

beforeEach(() => {
  vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");
});

const BOUNDARY = boundaryOfBbox(FLAT_BOX.join());
const CONTAINER = "/blob/landsateuwest/landsat-c2";

async function dump(sql: Sql) {
  const tables = await sql.rows<{ name: string }>(
    "select format('%I.%I', schemaname, tablename) as name from pg_tables where schemaname not in ('pg_catalog', 'information_schema')",
  );
  return Promise.all(tables.map(({ name }) => sql.rows(`select entry::text from ${name} entry`)));
}

/** A pipeline whose every record can be searched. */
async function overheard() {
  const lines: string[] = [];
  const log = createLog({ LEAFWATCH_LOG: "json", LEAFWATCH_LOG_LEVEL: "debug" }, (line) => lines.push(line));
  const leafwatch = await scratchLeafwatch({ log });
  const records = async () =>
    JSON.stringify([await dump(leafwatch.database), lines, messages, await leafwatch.status("farm")]);
  return { leafwatch, records };
}

test("a token that is refused in mid-read is renewed, and none reaches the bus, the database, the logs or the status", async () => {
  const web = await startWeb();
  const provider = servePlanetaryComputer(web);
  // Noise outside the region makes the files longer than their first request.
  const noisy = (value: number) => (column: number) => (column < 32 ? value : randomInt(8000, 30_000));
  const scene = {
    folder: CONTAINER,
    grid: simulatedGrid(200, 200),
    red: noisy(GREEN.red),
    nir: noisy(GREEN.nir),
    qa: QA.clear,
  };
  provider.items = [await publish(web, "2020-06-01", scene), landsatItem(web.origin + CONTAINER, "2020-06-17")];
  let [asked, revoked] = [0, false];
  web.routes.unshift(({ url, headers }, response) => {
    if (!revoked && headers.range && !headers.range.startsWith("bytes=0-")) {
      revoked = true;
      provider.tokens.valid.clear();
    }
    return url.pathname.includes("/token/") && ++asked === 1 && answer(response, 429);
  });
  const { leafwatch, records } = await overheard();
  await leafwatch.add("farm", BOUNDARY, sourceSettings({ source: "preset:landsat", from: "2020-01-01" }));
  await leafwatch.catchUp();

  expect(await leafwatch.weekly("farm")).toMatchObject([{ week: "2020-W23", ndvi_mean: 0.7778 }]);
  expect([asked, provider.tokens.issued.length]).toEqual([3, 2]);
  const everything = await records();
  expect(everything).toMatch(/20200617\w+\.TIF cannot be read: [^"]*404/);
  expect(messages).not.toEqual([]);
  expect(provider.tokens.issued.filter((token) => everything.includes(token))).toEqual([]);
});

test("a catalog that signs its addresses anew each time causes no new work, and no signature is kept", async () => {
  const web = await startWeb();
  const item = await publish(web, "2020-06-01");
  const signatures: string[] = [];
  web.routes.push(({ url }, response) => {
    if (url.pathname !== "/item") {
      return url.searchParams.get("X-Amz-Signature") !== signatures.at(-1) && answer(response, 403);
    }
    const query = `?X-Amz-Date=${signatures.push(randomUUID())}&X-Amz-Signature=${signatures.at(-1)}`;
    const assets = Object.entries(item.assets).map(([key, { href }]) => [key, { href: href + query }]);
    return answer(response, 200, { ...item, assets: Object.fromEntries(assets) });
  });
  const { leafwatch, records } = await overheard();
  await leafwatch.add("farm", BOUNDARY, sourceSettings({ source: `${web.origin}/item`, from: "2020-01-01" }));
  await leafwatch.catchUp();
  const read = web.traffic.bytes;
  await leafwatch.catchUp();

  expect(await leafwatch.weekly("farm")).toMatchObject([{ ndvi_mean: 0.7778 }]);
  expect(web.traffic.bytes).toBe(read);
  const everything = await records();
  expect(signatures.filter((signature) => everything.includes(signature))).toEqual([]);
});

test("a boundary and a preset's name are all that it takes, and add says so when the network is away", async () => {
  const web = await startWeb();
  const provider = servePlanetaryComputer(web);
  const days = [10, 26, 2000].map((age) => addDays(today(), -age));
  provider.items = await Promise.all(days.map((day) => publish(web, day, { folder: CONTAINER })));
  const { env, folder } = await scratchLeafwatch({ stages: [] });
  const command = commandWith({ ...env, ...provider.env, LEAFWATCH_HTTP_PAUSE_MS: "1" });
  const kml = join(folder, "farm.kml");
  const ring = BOUNDARY.shape[0][0].join(" ");
  writeFileSync(
    kml,
    `<kml><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>${ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>`,
  );

  const added = await command.attempt("add", "farm", "--boundary", kml, "--source", "landsat");
  // One search, one token, and the header of each of one granule's three files.
  expect([added.status, provider.queries.map(({ limit }) => limit), web.requests.length]).toEqual([0, [10], 5]);
  await command.run("run", "--once");
  const rows = [days[1], days[0]].map((day) => ({ week: formatWeek(weekOf(day)), ndvi_mean: 0.7778 }));
  expect(await command.json("weekly", "farm")).toMatchObject(rows);

  web.stop();
  const away = await command.attempt("add", "other", "--boundary", kml, "--source", "modis");
  expect([away.status, away.stderr]).toEqual([1, expect.stringMatching(/cannot be reached.*network.*--no-check/)]);
});
