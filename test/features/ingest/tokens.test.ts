import { randomInt, randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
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
import { FLAT_BOX, QA, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { itemOf, landsatItem, servePlanetaryComputer } from "../../support/stac.ts";
import { answer, startWeb } from "../../support/web.ts";
import { GREEN, PALE, publish } from "./remote.ts";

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

/** A host whose every link and file needs a token that is new with each answer, under a name that nobody could know. */
async function rotatingHost() {
  const web = await startWeb();
  const tokens: string[] = [];
  const signed = (path: string) =>
    `${path}${path.includes("?") ? "&" : "?"}hdnts=${tokens[tokens.push(randomUUID()) - 1]}`;
  const documents = new Map<string, (url: URL) => unknown>();
  const files: Uint8Array[] = [];
  web.routes.push((request, response) => {
    const { pathname, searchParams } = request.url;
    if (
      !(pathname === "/root" ? searchParams.get("k") === "SESAME" : tokens.includes(searchParams.get("hdnts") ?? ""))
    ) {
      return answer(response, 403);
    }
    const file = files[Number(searchParams.get("id") ?? Number.NaN)];
    web.traffic.bytes += file?.length ?? 0;
    return answer(response, 200, file ?? documents.get(pathname)?.(request.url));
  });
  /** Gives the function that signs its bands' addresses, which differ only in their queries. */
  async function scene(values: typeof GREEN) {
    const paths = await writeFlatScene(scratchFolder(), { name: "scene", ...values });
    const ids = paths.map((path) => files.push(readFileSync(path)) - 1);
    return () => ids.map((id) => signed(`${web.origin}/download?id=${id}`));
  }
  const scenes = [await scene(GREEN), await scene(PALE), await scene(PALE)];
  const days = ["2020-06-01", "2020-06-01", "2020-06-17"];
  const item = (at: number) => {
    const [red, nir, qa] = scenes[at]().map((href) => ({ href }));
    return itemOf(`scene-${at}`, days[at], [], { assets: { red, nir, qa } });
  };
  const link = (rel: string, path: string) => ({ rel, href: signed(path) });
  const forms = {
    list: () => ["date,red,nir,qa", ...scenes.map((addresses, at) => [days[at], ...addresses()])].join("\n"),
    pages: () => ({ features: [item(0)], links: [link("next", "/page?at=1")] }),
    catalog: () => ({ links: [link("child", "/child")] }),
  };
  documents.set("/page", ({ searchParams }) =>
    searchParams.get("at") === "1"
      ? { features: [item(1)], links: [link("next", "/page?at=2")] }
      : { features: [item(2)] },
  );
  documents.set("/child", () => ({ links: days.map((_, at) => link("item", `/item?at=${at}`)) }));
  documents.set("/item", ({ searchParams }) => item(Number(searchParams.get("at"))));
  return { web, tokens, serve: (form: keyof typeof forms) => documents.set("/root", forms[form]) };
}

test.each(["list", "pages", "catalog"] as const)(
  "no query of a %s is kept or shown or has a file read again, though only the queries tell its files apart",
  async (form) => {
    const { web, tokens, serve } = await rotatingHost();
    serve(form);
    const { leafwatch, records } = await overheard();
    const source = sourceSettings({ source: `${web.origin}/root?k=SESAME`, product: "landsat-c2", from: "2020-01-01" });
    await leafwatch.add("farm", BOUNDARY, source);
    await leafwatch.catchUp();
    const read = web.traffic.bytes;
    await leafwatch.catchUp();

    expect(await leafwatch.weekly("farm")).toMatchObject([
      { ndvi_mean: 0.6389, granules: 2 },
      { ndvi_mean: 0.5, granules: 1 },
    ]);
    expect(web.traffic.bytes).toBe(read);
    const everything = await records();
    expect(tokens.filter((token) => everything.includes(token))).toEqual([]);
    expect((await leafwatch.status("farm")).sources[0].location).toBe(`${web.origin}/root?…`);
  },
);

test.each([
  ["a web page", "<html>"],
  ["a table with no date", "a,b\n1,2"],
  ["an empty list", "date,red\n"],
  ["JSON of another kind", "{}"],
  ["a page of no items", '{"features": []}'],
  ["a whole API", '{"links": [{"rel": "search", "href": "search"}]}'],
])("no command repeats the key of a source that is %s", async (_, body) => {
  const source = `${(await startWeb()).put("/list", body)}?k=SESAME`;
  const { command } = await scratchLeafwatch({ stages: [] });
  const add = ["add", "farm", "--bbox", FLAT_BOX.join(), "--source", source];
  const refusal = await command.attempt(...add);
  expect([refusal.status, refusal.stderr]).toEqual([1, expect.stringContaining("/list")]);
  const others = [[...add, "--no-check"], ["run", "--once"], ["status"]];
  for (const words of others) {
    refusal.stderr += JSON.stringify(await command.attempt(...words));
  }
  expect(refusal.stderr).not.toContain("SESAME");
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
