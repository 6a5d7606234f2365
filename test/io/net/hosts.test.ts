import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { openBytes } from "../../../src/io/imagery/open-bytes.ts";
import { hostOf } from "../../../src/io/net/host.ts";
import { restOf } from "../../../src/io/net/host-health.ts";
import { RequestWindow } from "../../../src/io/net/request-window.ts";
import { inRequestScope } from "../../../src/io/net/scope.ts";
import { answer, startWeb } from "../../support/web.ts";

const FILE = Buffer.from(Uint32Array.from({ length: 100_000 }, (_, at) => at).buffer);
const BLOCK = { offset: 300_000, length: 5000 };

beforeEach(() => {
  vi.unstubAllEnvs();
  vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");
});

describe("a host's window", () => {
  function answerAll(window: RequestWindow, waitMs: number, full = true) {
    for (let left = window.size; left > 0; left--) {
      window.answered({ waitMs, totalMs: waitMs }, full);
    }
    return window.size;
  }

  test("doubles each round while it is full and the answers are on time, up to its limit", () => {
    const window = new RequestWindow(200);
    expect([answerAll(window, 100, false), answerAll(window, 100), answerAll(window, 300)]).toEqual([32, 64, 128]);
    expect([answerAll(window, 301), answerAll(window, 100)]).toEqual([128, 200]);
  });

  test("is halved once by the refusals of one round, and then grows by about one a round", () => {
    const window = new RequestWindow(200);
    const { round } = window;
    window.busy(round);
    window.busy(round);
    expect(window.size).toBe(16);
    expect([1, 2, 3].map(() => answerAll(window, 100))).toEqual([16, 17, 18]);
    window.busy(window.round);
    expect(window.size).toBe(9);
  });

  test("shrinks when answers come late, and on a line so slow that they do not end", () => {
    const window = new RequestWindow(200);
    expect([100, 100, 700, 700, 700, 700].map((wait) => answerAll(window, wait))).toEqual([64, 128, 64, 32, 16, 16]);
    for (let count = 0; count < 16; count++) {
      window.answered({ waitMs: 100, totalMs: 30_000 }, true);
    }
    expect(window.size).toBe(8);
  });

  test("lets a server that takes eight requests at once be read whole, with few refusals", async () => {
    const web = await startWeb();
    let [serving, refused] = [0, 0];
    web.routes.push(async (_, response) => {
      if (serving === 8) {
        refused++;
        return answer(response, 429);
      }
      serving++;
      await sleep(10);
      serving--;
    });
    vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "50");
    const hrefs = Array.from({ length: 300 }, (_, at) => web.put(`/${at}.tif`, "small"));
    const backfill = { turn: { party: "", urgent: false } };
    const opened = await inRequestScope(backfill, () => Promise.all(hrefs.map((href) => openBytes({ href }))));
    expect(opened.map(({ size }) => size)).toEqual(hrefs.map(() => 5));
    expect(refused).toBeLessThan(100);
  });

  test("gives urgent requests the first turn, and then each party one", async () => {
    vi.stubEnv("LEAFWATCH_HTTP_CONCURRENCY", "1");
    const web = await startWeb();
    const ask = (name: string) =>
      inRequestScope({ turn: { party: name[0], urgent: name[0] === "u" } }, () =>
        openBytes({ href: web.put(`/${name}`, "small") }),
      );
    await ask("u0");
    await Promise.all(["a0", "a1", "a2", "a3", "b1", "b2", "u1"].map(ask));
    expect(web.requests.map(({ url }) => url.pathname.slice(1)).join(" ")).toBe("u0 a0 u1 a1 b1 a2 b2 a3");
  });
});

describe("a host", () => {
  const openAll = (origin: string, count: number) =>
    Promise.allSettled(Array.from({ length: count }, (_, at) => openBytes({ href: `${origin}/${at}.tif` })));

  test("that fails for many files is rested, is asked nothing meanwhile, and is taken back when it answers", async () => {
    vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "50");
    const web = await startWeb();
    web.routes.push((_, response) => answer(response, 500));
    await openAll(web.origin, 20);
    expect(restOf(web.origin)).toMatchObject({ rests: 1, error: expect.stringContaining("500") });
    const [asked, href] = [web.requests.length, web.put("/sound.tif", FILE)];
    await expect(openBytes({ href })).rejects.toThrow("is resting");
    expect(web.requests).toHaveLength(asked);

    await vi.waitUntil(() => !restOf(web.origin), 5000);
    await expect(openBytes({ href })).rejects.toThrow("is resting");
    expect([restOf(web.origin)?.rests, web.requests.length]).toEqual([2, asked + 1]);
    web.routes.pop();
    await vi.waitUntil(() => !restOf(web.origin), 5000);
    expect((await openBytes({ href })).size).toBe(FILE.length);
  });

  test.each([
    [503, 6],
    [404, 40],
  ])("that answers %i for %i files is not rested", async (status, files) => {
    const web = await startWeb();
    web.routes.push((_, response) => answer(response, status));
    const results = await openAll(web.origin, files);
    expect(results.filter((result) => result.reason.message.includes(`answered ${status}`))).toHaveLength(files);
    expect(restOf(web.origin)).toBeUndefined();
  });

  test("is named by its origin, or by its bucket at Amazon", () => {
    const endpoint = "http://127.0.0.1:9000/";
    const places = [
      { href: "HTTPS://Example.org:443/a.tif?sig=1" },
      { href: "s3://open/a.tif" },
      { href: "s3://own/a.tif", access: { endpoint } },
      { href: "/data/a.tif" },
    ];
    expect(places.map(hostOf)).toEqual(["https://example.org", "s3://open", "http://127.0.0.1:9000", null]);
  });
});

describe("the cache", () => {
  const read = (asset: Parameters<typeof openBytes>[0], cachedSince = 0) =>
    inRequestScope({ cachedSince }, async () => Buffer.from((await (await openBytes(asset)).read([BLOCK]))[0]));
  const blockOf = (file: Buffer) => file.subarray(BLOCK.offset, BLOCK.offset + BLOCK.length);

  test("fetches a head and a block once, for readers that come together or later", async () => {
    const web = await startWeb();
    const asset = { href: web.put("/band.tif", FILE) };
    const blocks = [...(await Promise.all([read(asset), read(asset)])), await read(asset)];
    expect(blocks).toEqual([1, 2, 3].map(() => blockOf(FILE)));
    expect(web.requests).toHaveLength(2);
  });

  test("serves S3 too, whose 503 is retried", async () => {
    vi.stubEnv("AWS_EC2_METADATA_DISABLED", "true");
    const web = await startWeb();
    web.put("/bucket/band.tif", FILE);
    web.routes.push(
      (_, response) => web.requests.length === 1 && answer(response, 503, "<Error><Code>SlowDown</Code></Error>"),
    );
    const asset = { href: "s3://bucket/band.tif", access: { endpoint: web.origin, unsigned: true } };
    expect([await read(asset), await read(asset), web.requests.length]).toEqual([blockOf(FILE), blockOf(FILE), 3]);
  });

  test("gives nothing to a source that may not reach the file itself", async () => {
    const web = await startWeb();
    web.routes.push(({ headers }, response) => headers.authorization !== "Bearer good" && answer(response, 403));
    vi.stubEnv("LEAFWATCH_EARTHDATA_ORIGINS", web.origin);
    vi.stubEnv("EARTHDATA_TOKEN", "good");
    const href = web.put("/band.tif", FILE);
    expect(await read({ href })).toEqual(blockOf(FILE));
    await expect(read({ href, access: { unsigned: true } })).rejects.toThrow("needs an Earthdata login");
    await expect(read({ href, access: { publicOnly: true } })).rejects.toThrow("not a public address");
  });

  test("asks again for a granule that was queued later, and keeps the blocks only if the file is the same", async () => {
    const web = await startWeb();
    const asset = { href: web.put("/band.tif", FILE) };
    await read(asset);
    expect([await read(asset, Date.now()), web.requests.length]).toEqual([blockOf(FILE), 3]);
    const mended = Buffer.from(FILE).fill(7, BLOCK.offset);
    web.put("/band.tif", mended);
    expect(await read(asset, Date.now())).toEqual(blockOf(mended));
  });

  test("forgets a failure, and the head of a file that has changed under it", async () => {
    const web = await startWeb();
    const asset = { href: `${web.origin}/band.tif` };
    await expect(read(asset)).rejects.toThrow("404");
    web.put("/band.tif", FILE);
    await inRequestScope({ cachedSince: 0 }, () => openBytes(asset));
    const other = Buffer.from(FILE).reverse();
    web.put("/band.tif", other);
    await expect(read(asset)).rejects.toThrow("changed while it was being read");
    expect(await read(asset)).toEqual(blockOf(other));
  });
});
