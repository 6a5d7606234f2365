import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Health, Session, Settings } from "../../src/api/schemas.ts";
import { allowedSource } from "../../src/features/ingest/routes/source-policy.ts";
import { SourcePresetPage } from "../../src/features/ingest/schemas.ts";
import { Landing } from "../../src/features/ogc/schemas.ts";
import { readPolicy } from "../../src/platform/http/policy.ts";
import { roleOf, sessionCookie } from "../../src/platform/http/tokens.ts";
import { clientOf, openServer, type TestServer } from "../support/api.ts";

const WRITE = "a-token-that-may-write";
const READ = "a-token-that-only-reads";
const tokens = { LEAFWATCH_TOKEN: WRITE, LEAFWATCH_READ_TOKEN: READ };
const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const post = (body: unknown, headers = {}) => ({ method: "POST", body, headers });

const folder = mkdtempSync(join(tmpdir(), "leafwatch-dashboard-"));
const dashboard = join(folder, "dashboard");
let open: TestServer;
let locked: TestServer;

beforeAll(async () => {
  mkdirSync(dashboard);
  writeFileSync(join(dashboard, "index.html"), "the page");
  writeFileSync(join(dashboard, "main.js"), "the script");
  writeFileSync(join(folder, "beside.txt"), "not for the web");
  open = await openServer({ dashboard, env: { LEAFWATCH_BASEMAP: "https://{a-c}.maps.test/{z}/{x}/{y}.png" } });
  locked = await openServer({ dashboard, env: { ...tokens, LEAFWATCH_PUBLIC_URL: "https://forest.test" } });
});

afterAll(async () => {
  await Promise.all([open.close(), locked.close()]);
  rmSync(folder, { recursive: true });
});

describe("the operator's settings", () => {
  test.each(["0.0.0.0", "::", "", "192.0.2.1", "localhost.test"])("the host %j needs a token", (host) => {
    expect(() => readPolicy({}, host)).toThrow(/set LEAFWATCH_TOKEN/);
    expect(readPolicy(tokens, host).loopback).toBe(false);
  });

  test.each(["127.0.0.1", "127.1.2.3", "::1", "localhost"])("the host %s needs none", (host) => {
    expect(readPolicy({}, host).loopback).toBe(true);
  });

  test.each([
    [{ LEAFWATCH_TOKEN: "short" }, /16 or more/],
    [{ LEAFWATCH_TOKEN: WRITE, LEAFWATCH_READ_TOKEN: WRITE }, /the same/],
    [{ LEAFWATCH_BASEMAP: "https://maps.test; script-src */{z}/{x}/{y}" }, /must be like/],
    [{ LEAFWATCH_SOURCE_ROOT: join(folder, "none") }, /not a folder/],
    [{ LEAFWATCH_ALLOW_PRIVATE_ADDRESSES: "no" }, /true or false/],
  ])("%j is refused", (env, sentence) => {
    expect(() => readPolicy(env, "127.0.0.1")).toThrow(sentence);
  });

  test("a source gets the operator's credentials only if that is allowed", async () => {
    const access = async (env: NodeJS.ProcessEnv, requester_pays?: boolean) =>
      (await allowedSource(readPolicy(env, "::1"), { location: "s3://bucket/x", check: false, requester_pays })).access;
    const inside = { LEAFWATCH_ALLOW_PRIVATE_ADDRESSES: "true" };
    expect(await access({})).toEqual({ publicOnly: true, unsigned: true });
    expect(await access(inside)).toEqual({ unsigned: true });
    await expect(access(inside, true)).rejects.toThrow(/operator's money/);
    expect(await access({ ...inside, LEAFWATCH_ALLOW_CLOUD_CREDENTIALS: "1" }, true)).toEqual({ requesterPays: true });
  });
});

describe("on loopback with no token", () => {
  test("foreign hosts and origins are refused", async () => {
    const { host, port } = new URL(open.url);
    const status = async (headers: Record<string, string>) => (await open.ask("regions", { headers })).status;
    expect(await status({ host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
    expect(await status({ host: `[::1]:${port}` })).toBe(200);
    for (const foreign of [`other.test:${port}`, "127.0.0.1.other.test", `other.test@${host}`]) {
      expect(await status({ host: foreign })).toBe(403);
    }
    for (const origin of ["https://other.test", "null", "http://127.0.0.1:1", `${open.url}.other.test`]) {
      expect(await status({ origin })).toBe(403);
    }
    expect(await open.refusal("/", { headers: { host: "other.test" } })).toMatch(/^403/);
  });

  test("sources and webhooks cannot name local paths or private addresses", async () => {
    const geojson = JSON.parse('{"type":"Polygon","coordinates":[[[3,47],[4,47],[4,48],[3,47]]]}');
    const add = (location: string) =>
      open.refusal("regions", post({ name: "x", boundary: { geojson }, source: { location, check: false } }));
    expect(await add(open.scenes)).toMatch(/^422 .*LEAFWATCH_SOURCE_ROOT/);
    expect(await add(`file://${open.scenes}`)).toMatch(/^422 .*LEAFWATCH_SOURCE_ROOT/);
    expect(await add(`${open.url}/collections/x`)).toMatch(/^422 .*not a public address/);
    const webhook = post({ channel: "webhook", target: `${open.url}/hook` });
    expect(await open.refusal("subscriptions", webhook)).toMatch(/^422 .*not a public address/);
    expect(await open.json(Settings, "settings")).toMatchObject({ can_write: true, local_sources: false });
    expect((await open.json(SourcePresetPage, "source-presets")).items[0].name).toBe("landsat");
  });

  test("whatever is malformed or too large gets problem details", async () => {
    const url = "regions/x/sources";
    expect(await open.refusal(url, post("{"))).toMatch(/^400/);
    expect(await open.refusal(url, post('{"__proto__":{}}'))).toMatch(/^400/);
    expect(await open.refusal(url, post("{}", { "content-type": "text/plain" }))).toMatch(/^415/);
    expect(await open.refusal(url, post("", { "content-length": "1000001" }))).toMatch(/^413 .*1 MB/);
    expect(await open.refusal("regions", post("", { "content-length": "30000000" }))).toMatch(/^413 .*20 MB/);
    expect(await open.refusal(`regions?${"x".repeat(5000)}`)).toMatch(/^414/);
    expect(await open.refusal("regions", { headers: { long: "x".repeat(20_000) } })).toMatch(/^431/);
    expect(await open.refusal("regions/%zz")).toMatch(/^400/);
    expect(await open.refusal("nothing")).toMatch(/^404/);
  });

  test("every page URL gives the dashboard, which may load only from here and the base map", async () => {
    for (const page of ["/", "/regions/st.%20ives/alerts/7", "/regions/v1.js", "/pipeline?x=1.js"]) {
      expect(await open.ask(page)).toMatchObject({ status: 200, text: "the page" });
    }
    const policy = String((await open.ask("/")).headers["content-security-policy"]);
    expect(policy).toMatch(/^default-src 'self'; img-src 'self' https:\/\/\*\.maps\.test data: blob:;/);
    expect(policy).not.toContain("unsafe");
    const { headers } = await open.ask("/main.js");
    expect(headers["content-type"]).toMatch(/^text\/javascript/);
    expect((await open.ask("/main.js", { headers: { "if-none-match": String(headers.etag) } })).status).toBe(304);
    expect(await open.refusal("/old.js")).toMatch(/^404/);
    for (const path of ["/../beside.txt", "/%2e%2e/beside.txt", "/assets/../../beside.txt", "/..%2fbeside.txt"]) {
      expect((await open.ask(path)).text).not.toContain("not for the web");
    }
  });
});

describe("with tokens", () => {
  test("every route but the public few needs one, and the read-only token changes nothing", async () => {
    const { paths } = JSON.parse((await locked.ask("/openapi.json")).text);
    const routes = Object.keys(paths).flatMap((path) => Object.keys(paths[path]).map((method) => [method, path]));
    const passed = async (headers: Record<string, string>, chosen: string[][]) => {
      const names = [];
      for (const [method, path] of chosen) {
        const { status } = await locked.ask(path.replace(/\{\w+\}/g, "1"), { method, headers });
        names.push(...(status === 401 || status === 403 ? [] : [`${method} ${path}`]));
      }
      return names.sort();
    };
    const session = ["delete", "get", "post"].map((method) => `${method} /api/v1/session`);
    expect(routes.length).toBeGreaterThan(40);
    expect(await passed(bearer(`${WRITE}x`), routes)).toEqual([...session, "get /healthz"].sort());
    const guarded = routes.filter(([method, path]) => method !== "get" || /subscriptions|deliveries/.test(path));
    expect(await passed(bearer(READ), guarded)).toEqual([
      session[0],
      "post /api/v1/regions/{region}/weekly/polygon",
      session[2],
    ]);
    expect((await locked.ask("/%61pi/v1/regions")).status).toBe(401);
    expect((await locked.ask("regions", { method: "HEAD" })).status).toBe(401);
    expect((await locked.ask("/")).text).toBe("the page");
    expect(await locked.json(Health, "/healthz")).toEqual({ healthy: true, faults: [] });
  });

  test("a token comes as Bearer, as Basic, or in the query, where it can only read", async () => {
    const canWrite = async (target: string, headers = {}) =>
      (await locked.json(Settings, target, { headers })).can_write;
    expect(await canWrite("settings", bearer(WRITE))).toBe(true);
    expect(await canWrite("settings", bearer(READ))).toBe(false);
    expect(await canWrite("settings", { authorization: `Basic ${btoa(`anyone:${WRITE}`)}` })).toBe(true);
    expect(await canWrite(`settings?token=${WRITE}`)).toBe(false);
    const { links } = await locked.json(Landing, `/ogc?token=${READ}`);
    expect(links.at(-1)?.href).toBe(`${locked.url}/ogc/collections?token=${READ}`);
    expect((await locked.ask("/ogc")).headers["www-authenticate"]).toMatch(/^Basic/);
  });

  test("signing in sets a cookie that scripts and other sites cannot use", async () => {
    expect(await locked.refusal("session", post({ token: "wrong" }))).toMatch(/^401/);
    const [set] = (await locked.ask("session", post({ token: READ }))).headers["set-cookie"] as string[];
    expect(set).toMatch(/; HttpOnly; SameSite=Strict$/);
    expect(set).not.toContain(READ);
    const cookie = set.split(";")[0];
    const session = (value: string) => clientOf(locked.url, { cookie: `a=b; ${value}` }).json(Session, "session");
    expect(await session(cookie)).toEqual({ can_read: true, can_write: false });
    expect(await session(cookie.replace("=1", "=2"))).toEqual({ can_read: false, can_write: false });
  });

  test("a session ends after 30 days, or when the token is changed", () => {
    const policy = readPolicy(tokens, "::1");
    const headers = { cookie: sessionCookie(policy.tokens[0], false) };
    expect(roleOf(policy, headers, undefined)).toBe("write");
    expect(roleOf(readPolicy({ LEAFWATCH_TOKEN: `${WRITE}2` }, "::1"), headers, undefined)).toBeUndefined();
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 31 * 86_400_000);
    onTestFinished(() => clock.mockRestore());
    expect(roleOf(policy, headers, undefined)).toBeUndefined();
  });

  test("behind a proxy, the public name is answered and linked to", async () => {
    const headers = { host: "forest.test", origin: "https://forest.test", ...bearer(READ) };
    expect((await locked.json(Landing, "/ogc", { headers })).links[0].href).toBe("https://forest.test/ogc");
    expect(String((await locked.ask("session", post({ token: READ }, headers))).headers["set-cookie"])).toMatch(
      /Secure/,
    );
    expect(await locked.refusal("/ogc", { headers: { ...headers, host: "other.test" } })).toMatch(/^403/);
  });

  test("a fault is logged without the token, and its cause stays out of the answer", async () => {
    await locked.database.rows("alter table alert_reviews rename to mislaid");
    onTestFinished(async () => void (await locked.database.rows("alter table mislaid rename to alert_reviews")));
    expect(await locked.refusal(`alerts?token=${READ}`)).toBe("500 The server failed. Its log has the cause.");
    expect(locked.logged.join()).toMatch(/GET \/api\/v1\/alerts failed: .*alert_reviews/);
    expect(locked.logged.join()).not.toContain(READ);
  });
});
