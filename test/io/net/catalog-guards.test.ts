/** No name is really looked up, and every server is on loopback: a proxy there plays the public internet. */
import { writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test, vi } from "vitest";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { openCatalog } from "../../../src/io/catalog/open.ts";
import { openBytes } from "../../../src/io/imagery/open-bytes.ts";
import { offsetFromSidecar } from "../../../src/io/imagery/sidecar.ts";
import { takesEarthdataToken } from "../../../src/io/net/earthdata.ts";
import { tokenAddressFor } from "../../../src/io/net/planetary-computer.ts";
import { withoutSecret } from "../../../src/io/net/url.ts";
import { FLAT_BOX } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatItem } from "../../support/stac.ts";
import { answer, startWeb } from "../../support/web.ts";
import { listed, shapeOf } from "../catalog/listing.ts";

const LOOPBACK = vi.hoisted(() => [{ address: "127.0.0.1", family: 4 }]);

vi.mock("node:dns", () => ({
  lookup: (_host: string, _options: object, done: (error: null, found: object[]) => void) => done(null, LOOPBACK),
}));
vi.mock("node:dns/promises", () => ({
  lookup: async (host: string) => (host === "inside.test" ? LOOPBACK : []),
}));

test("a remote catalog cannot name a local file, as an asset, a child or a next page", async () => {
  const [web, folder] = [await startWeb(), scratchFolder()];
  const local = pathToFileURL(folder).href;
  const item = landsatItem(local, "2020-06-01");
  writeFileSync(join(folder, "item.json"), JSON.stringify(item));
  writeFileSync(new URL(Object.values(item.assets)[0].href), "pixels");

  const [granule] = await listed({ source: web.put("/item", item) });
  await expect(openBytes(granule.assets.red)).rejects.toThrow("not local files");
  for (const [rel, rest] of [
    ["child", {}],
    ["next", { features: [] }],
  ] as const) {
    const source = web.put(`/${rel}`, { ...rest, links: [{ rel, href: `${local}/item.json` }] });
    await expect(listed({ source })).rejects.toThrow("not local files");
  }
  web.routes.push((_, response) => answer(response, 302, "", { location: `${local}/item.json` }));
  await expect(listed({ source: `${web.origin}/moved` })).rejects.toThrow("not a web address");

  const [own] = await listed({ source: join(folder, "item.json") });
  expect((await openBytes(own.assets.red)).size).toBe(6);
});

test("a source that was added as public only stays so, wherever its name comes to point", async () => {
  const web = await startWeb();
  web.put("/item", landsatItem(web.origin, "2020-06-01"));
  const host = `http://inside.test:${web.port}`;
  await expect(listed({ source: `${host}/item`, publicOnly: true })).rejects.toThrow("not a public address");
  await expect(listed({ source: "s3://bucket", endpoint: host, publicOnly: true })).rejects.toThrow(
    "not a public address",
  );
  const folder = { ...sourceSettings({ source: scratchFolder() }), access: { publicOnly: true } };
  await expect(openCatalog(folder, async () => shapeOf(FLAT_BOX))).rejects.toThrow("not local files");
  expect(web.requests).toEqual([]);
});

test("a public catalog is read through the proxy, and cannot lead to a private address", async () => {
  const [outside, inside, proxy] = [await startWeb(), await startWeb(), await startWeb()];
  const tunnels = new Set<string | undefined>();
  proxy.server.on("connect", (request, socket) => {
    tunnels.add(request.url);
    socket.on("error", () => {}).write("HTTP/1.1 200 OK\r\n\r\n");
    socket.pipe(connect(outside.port, "127.0.0.1").on("error", () => {})).pipe(socket);
  });
  for (const name of ["http_proxy", "https_proxy"]) {
    vi.stubEnv(name, proxy.origin);
  }
  vi.stubEnv("no_proxy", "");
  vi.stubEnv("AWS_ENDPOINT_URL", inside.origin);
  outside.routes.push(
    ({ url }, response) => url.pathname.startsWith("/moved") && answer(response, 302, "", { location: inside.origin }),
  );

  for (const folder of [
    inside.origin,
    `http://inside.test:${inside.port}`,
    "http://catalog.test/moved",
    "s3://tiles",
  ]) {
    outside.put("/item", landsatItem(folder, "2020-06-01"));
    const [{ assets }] = await listed({ source: "http://catalog.test/item" });
    await expect(openBytes(assets.red)).rejects.toThrow("not a public address");
    const sentinel = PRODUCTS.filter(({ id }) => id === "sentinel-2");
    await expect(offsetFromSidecar(assets.red, sentinel[0])).rejects.toThrow("nothing beside it says which");
  }
  outside.put("/page", { features: [], links: [{ rel: "next", href: inside.origin }] });
  await expect(listed({ source: "http://catalog.test/page" })).rejects.toThrow("not a public address");
  await expect(listed({ source: "http://catalog.test/moved" })).rejects.toThrow("not a public address");
  expect([inside.requests, [...tunnels]]).toEqual([[], ["catalog.test:80"]]);
});

test.each([
  "https://account.blob.core.windows.net.other.test/container/a.tif",
  "https://account.blob.core.windows.net@other.test/container/a.tif",
  "https://other.test/account.blob.core.windows.net/container/a.tif",
  "http://account.blob.core.windows.net/container/a.tif",
  "https://data.earthdatacloud.nasa.gov.other.test/a.tif",
  "http://data.lpdaac.earthdatacloud.nasa.gov/a.tif",
])("%s is no address that a token is meant for", (href) => {
  expect([tokenAddressFor(href), takesEarthdataToken(new URL(href))]).toEqual([undefined, false]);
  expect(takesEarthdataToken(new URL("https://data.lpdaac.earthdatacloud.nasa.gov/a.tif"))).toBe(true);
});

test.each([
  ["?st=1&se=2&sp=rl&sv=3&sr=c&skoid=4&sig=5", ""],
  ["?X-Amz-Date=1&X-Amz-Credential=2&X-Amz-Security-Token=3&X-Amz-Signature=4&versionId=5", "?versionId=5"],
  ["?file=red&token=1", "?file=red"],
  ["?se=unsigned", "?se=unsigned"],
])("of the query %s, a redirect passes on what names the file, and not what signs it", (query, kept) => {
  expect(withoutSecret(`https://host.test/a.tif${query}`)).toBe(`https://host.test/a.tif${kept}`);
});
