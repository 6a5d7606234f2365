import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { InputError, TransientError } from "../../../src/core/errors.ts";
import { tileAt } from "../../../src/core/geo/grid.ts";
import type { Asset } from "../../../src/core/products/granule.ts";
import { groupFiles } from "../../../src/core/products/names.ts";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { openBytes } from "../../../src/io/imagery/open-bytes.ts";
import { withGranule } from "../../../src/io/imagery/with-granule.ts";
import { writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatName, servePlanetaryComputer } from "../../support/stac.ts";
import { answer, type Route, startWeb } from "../../support/web.ts";

const FILE = Buffer.from(Uint32Array.from({ length: 100_000 }, (_, at) => at).buffer);
const FAR = { offset: 300_000, length: 50_000 };
const FAR_BYTES = FILE.subarray(300_000, 350_000);

beforeEach(() => {
  vi.unstubAllEnvs();
  vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");
});

async function served(...routes: Route[]) {
  const web = await startWeb();
  web.routes.push(...routes);
  return { web, href: web.put("/band.tif", FILE) };
}

async function readsRightly(asset: Asset) {
  const source = await openBytes(asset);
  const [bytes] = await source.read([FAR]).finally(() => source.close());
  return source.size === FILE.length && FILE.subarray(0, 16_384).equals(source.head) && FAR_BYTES.equals(bytes);
}

describe("ranges", () => {
  test("come back exactly, whatever their order and overlap", async () => {
    const source = await openBytes({ href: (await served()).href });
    const range = fc.record({ offset: fc.nat(390_000), length: fc.integer({ min: 1, max: 10_000 }) });
    await fc.assert(
      fc.asyncProperty(fc.array(range, { maxLength: 6 }), async (ranges) => {
        const parts = await source.read(ranges);
        return ranges.every(({ offset, length }, at) => FILE.subarray(offset, offset + length).equals(parts[at]));
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  test("are joined where they are neighbours", async () => {
    const { web, href } = await served();
    await (await openBytes({ href })).read([100_000, 300_000, 101_008].map((offset) => ({ offset, length: 1000 })));
    expect(web.requests.map(({ headers }) => headers.range).sort()).toEqual([
      "bytes=0-16383",
      "bytes=100000-102007",
      "bytes=300000-300999",
    ]);
  });

  test("of a 1 km field cost under 2% of a full scene's files", async () => {
    const [web, folder, grid] = [await startWeb(), scratchFolder(), simulatedGrid(7680, 7680)];
    const paths: string[] = [];
    for (const [band, value] of Object.entries({ SR_B4: 9088, SR_B5: 21816, QA_PIXEL: 21824 })) {
      const noise = (at: number) => (band === "QA_PIXEL" ? 0 : Math.imul(at, at ^ 0x9e3779b1) >>> 30);
      const block = Uint16Array.from({ length: 65_536 }, (_, at) => value + noise(at));
      paths.push(join(folder, `${landsatName("2020-06-01")}_${band}.TIF`));
      await writeGeoTiff(
        paths[paths.length - 1],
        { grid, type: "uint16", noData: 0, noisy: true, level: 1 },
        () => block,
      );
    }
    const [granule] = groupFiles(
      web.putFiles("", paths).map((href) => ({ href })),
      PRODUCTS,
    );
    // The worst place for 34 by 34 pixels: the corner of four blocks.
    const field = {
      ...grid,
      left: grid.left + 30 * (2560 - 17),
      top: grid.top - 30 * (2560 - 17),
      width: 34,
      height: 34,
    };
    const pixels = await withGranule(granule, PRODUCTS[0], (reader) =>
      reader.observe(field, tileAt(field, 0, 0), Uint32Array.of(0, 34 * 34)),
    );

    expect([...(pixels ?? [])].filter((ndvi) => Math.abs(ndvi - 7778) < 10)).toHaveLength(34 * 34);
    const size = paths.reduce((sum, path) => sum + statSync(path).size, 0);
    expect(web.traffic.bytes / size).toBeLessThan(0.02);
    expect(web.requests.length).toBeLessThanOrEqual(12);
  });

  test("are never more at once than the limit for their host", async () => {
    vi.stubEnv("LEAFWATCH_HTTP_CONCURRENCY", "5");
    const { web, href } = await served(() => sleep(20));
    await Promise.all(Array.from({ length: 30 }, () => openBytes({ href })));
    expect(web.traffic.mostOpen).toBe(5);
  });
});

describe("a server", () => {
  test.each<[string, Route]>([
    ["ignores ranges", (_, response) => answer(response, 200, FILE, { "content-length": FILE.length })],
    ["ignores ranges and gives no length", (_, response) => response.write(FILE) !== undefined && response.end()],
    [
      "honours only the first range",
      ({ headers }, response) => !headers.range?.startsWith("bytes=0-") && answer(response, 200, FILE),
    ],
    [
      "gives at most 20 kB at once",
      ({ headers }) => {
        const [first, last] = (headers.range?.match(/\d+/g) ?? []).map(Number);
        headers.range = `bytes=${first}-${Math.min(last, first + 19_999)}`;
      },
    ],
  ])("that %s is read rightly, and leaves no download behind", async (_, route) => {
    const folder = scratchFolder();
    vi.stubEnv("TMPDIR", folder);
    expect(await readsRightly({ href: (await served(route)).href })).toBe(true);
    expect(readdirSync(folder)).toEqual([]);
  });

  const BRIEF_FAULTS: [string, Route][] = [
    ["answers 429", (_, response) => answer(response, 429)],
    ["answers 503", (_, response) => answer(response, 503, "<html>Busy</html>")],
    ["resets", (_, response) => response.destroy()],
    [
      "stops in mid-reply",
      (_, response) => response.writeHead(206, { "content-length": 9999 }).write("II", () => response.destroy()),
    ],
  ];

  test.each(BRIEF_FAULTS)("that %s every other time is asked again", async (_, fault) => {
    let count = 0;
    const { href } = await served((request, response) => count++ % 2 === 0 && (fault(request, response) || true));
    expect([await readsRightly({ href }), count]).toEqual([true, 4]);
  });

  test.each([...BRIEF_FAULTS, ["is silent", () => true]])(
    "that always %s gives a transient error",
    async (name, fault) => {
      vi.stubEnv("LEAFWATCH_HTTP_TIMEOUT_MS", name === "is silent" ? "10" : undefined);
      const { href } = await served((request, response) => fault(request, response) || true);
      await expect(openBytes({ href })).rejects.toThrow(TransientError);
    },
  );

  test.each([403, 404, 410])("that answers %i is asked once, and the fault is lasting", async (status) => {
    const { web, href } = await served((_, response) => answer(response, status));
    const fault = await openBytes({ href }).catch((thrown) => thrown);
    expect([fault instanceof InputError, fault.message, web.requests.length]).toEqual([
      true,
      expect.stringContaining(href),
      1,
    ]);
  });

  test("that names a time to come back is left alone until then", async () => {
    const times: number[] = [];
    const { href } = await served(
      (_, response) => times.push(Date.now()) === 1 && answer(response, 429, "", { "retry-after": "1" }),
    );
    await openBytes({ href });
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(1000);

    const later = new Date(Date.now() + 600_000).toUTCString();
    const busy = await served((_, response) => answer(response, 503, "", { "retry-after": later }));
    await expect(openBytes({ href: busy.href })).rejects.toThrow(TransientError);
    await expect(openBytes({ href: busy.href })).rejects.toThrow("asked for a pause until");
    expect(busy.web.requests).toHaveLength(1);
  });

  test.each([Buffer.from(FILE).reverse(), FILE.subarray(0, 100)])(
    "whose file changes in mid-read gives a transient error, %#",
    async (other) => {
      const { web, href } = await served();
      const source = await openBytes({ href });
      web.put("/band.tif", other);
      await expect(source.read([FAR])).rejects.toThrow(new TransientError(`${href} changed while it was being read.`));
    },
  );
});

describe("a token", () => {
  async function onPlanetaryComputer() {
    const web = await startWeb();
    const { tokens } = servePlanetaryComputer(web);
    return {
      web,
      tokens,
      asset: { href: web.put("/blob/account/container/band.tif", FILE), access: { planetaryComputer: true } },
    };
  }

  test("is shared by reads that run together, and renewed before it runs out", async () => {
    const { web, tokens, asset } = await onPlanetaryComputer();
    tokens.lifeMs = 30_000;
    await Promise.all(Array.from({ length: 5 }, () => openBytes(asset)));
    tokens.lifeMs = 600_000;
    const before = tokens.issued.length;
    await Promise.all(Array.from({ length: 5 }, () => readsRightly(asset)));
    expect(before).toBeLessThanOrEqual(2);
    expect(tokens.issued).toHaveLength(before + 1);
    expect(web.requests.at(-1)?.url.searchParams.get("sig")).toBe(tokens.issued.at(-1));
  });

  test("goes neither to a file on another host, nor along a redirect to one", async () => {
    const [{ web, asset }, other] = [await onPlanetaryComputer(), await served()];
    web.routes.push(({ url }, response) => answer(response, 307, "", { location: other.href + url.search }));
    expect([await readsRightly(asset), await readsRightly({ ...asset, href: other.href })]).toEqual([true, true]);
    expect(other.web.requests.map(({ url }) => url.search)).toEqual(["", "", "", ""]);
  });

  test("for Earthdata is asked for by name, and stays behind at the redirect while the range goes on", async () => {
    const store = await served();
    const { web, href } = await served(({ headers }, response) =>
      headers.authorization === "Bearer good"
        ? answer(response, 303, "", { location: `${store.href}?Signature=presigned` })
        : answer(response, 302, "", { location: `${store.web.origin}/oauth/authorize?client_id=a` }),
    );
    vi.stubEnv("LEAFWATCH_EARTHDATA_ORIGINS", web.origin);
    for (const [token, message] of [
      ["", /needs an Earthdata login.*EARTHDATA_TOKEN/],
      ["old", /refused.*EARTHDATA_TOKEN/],
    ] as const) {
      vi.stubEnv("EARTHDATA_TOKEN", token);
      const fault = await openBytes({ href }).catch((thrown) => thrown);
      expect([fault instanceof TransientError, fault.message]).toEqual([true, expect.stringMatching(message)]);
    }
    vi.stubEnv("EARTHDATA_TOKEN", "good");
    await expect(openBytes({ href, access: { unsigned: true } })).rejects.toThrow(/at the command line/);
    expect(web.requests.at(-1)?.headers.authorization).toBeUndefined();
    expect(await readsRightly({ href })).toBe(true);
    expect(store.web.requests.map(({ headers }) => [headers.authorization, headers.range])).toEqual([
      [undefined, "bytes=0-16383"],
      [undefined, "bytes=300000-349999"],
    ]);
  });
});
