import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { filesIn } from "../features/ingest/remote.ts";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { startS3 } from "../support/s3.ts";
import { FLAT_BOX, writeFlatScene } from "../support/scenes.ts";
import { scratchFolder } from "../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";
import { landsatItem, landsatName, serveStac } from "../support/stac.ts";
import { startWeb } from "../support/web.ts";

let s3: Awaited<ReturnType<typeof startS3>>;
beforeAll(async () => {
  vi.stubEnv("MOTO_S3_DEFAULT_MAX_KEYS", "2");
  s3 = await startS3();
});
afterAll(() => s3.stop());

async function upload(key: string, body: Uint8Array | string) {
  const reply = await fetch(`${s3.endpoint}/${s3.bucket}/${key}`, { method: "PUT", body: Buffer.from(body) });
  expect(reply.status).toBe(200);
}

const uploadFiles = (prefix: string, paths: string[]) =>
  Promise.all(paths.map((path) => upload(`${prefix}/${basename(path)}`, readFileSync(path))));

async function newCommand() {
  const { LEAFWATCH_STORE: _, ...aws } = s3.env;
  return commandWith({ ...aws, LEAFWATCH_DATA: scratchFolder(), DATABASE_URL: await scratchDatabase() });
}

/** The weekly rows that each source gives for one region. */
async function rowsFrom(sources: string[], ...flags: string[]) {
  const command = await newCommand();
  for (const [at, source] of sources.entries()) {
    await command.run("add", `region${at}`, "--source", source, ...flags);
  }
  await command.run("run", "--once");
  return Promise.all(sources.map((_, at) => command.json("weekly", `region${at}`)));
}

testOnSharedData("a real Collection 2 scene gives one row from a folder, a STAC API and S3", async () => {
  const name = "LC08_L2SP_008059_20191201_20200825_02_T1";
  const folder = sharedPath(`data/landsat-c2/${name}`);
  const web = await startWeb();
  web.putFiles("/files", filesIn(folder));
  const api = serveStac(web);
  // USGS's own item, pointed at this server.
  const item = JSON.parse(readFileSync(join(folder, `${name}_SR_stac.json`), "utf8"));
  const assets = Object.entries<{ href: string }>(item.assets).map(([key, { href }]) => [
    key,
    { href: `${web.origin}/files/${basename(href)}` },
  ]);
  api.items = [{ ...item, links: [], assets: Object.fromEntries(assets) }];
  await uploadFiles(`landsat/${name}`, filesIn(folder));

  const sources = [folder, api.collection(item.collection), `s3://${s3.bucket}/landsat`];
  const [local, ...remote] = await rowsFrom(
    sources,
    "--boundary",
    sharedPath("cases/real-colombia/boundary.geojson"),
    "--from",
    "2019",
  );
  // GDAL gives 0.77486 over these pixels.
  expect(local).toMatchObject([{ week: "2019-W48", ndvi_mean: expect.closeTo(0.77486, 3), pixels: 20839 }]);
  expect(remote).toEqual([local, local]);
});

testOnSharedData(
  "a real MODIS granule gives one row from a folder, the bucket's layout and its scene list",
  async () => {
    const key = "MCD43A4.006/21/11/2017006";
    const folder = sharedPath(`data/modis-mcd43a4/${key}`);
    await uploadFiles(key, filesIn(folder));
    const row = `2017-01-06 00:00:00,s3://${s3.bucket}/${key}/index.html,MCD43A4.A2017006.h21v11.006.2017018074804`;
    await upload("2017-01-06_scenes.txt", `date,download_url,gid\n${row}\n`);
    const sources = [folder, `s3://${s3.bucket}/MCD43A4.006`, `s3://${s3.bucket}/2017-01-06_scenes.txt`];
    const [local, ...remote] = await rowsFrom(sources, "--bbox=33,-23,34,-22", "--from", "2017", "--to", "2017");
    expect(local).toMatchObject([{ week: "2017-W01", ndvi_mean: expect.any(Number) }]);
    expect(remote).toEqual([local, local]);
  },
);

test("a prefix of more than one page, a static catalog in a bucket and a user's own product are all read", async () => {
  const paths = await writeFlatScene(scratchFolder(), { name: landsatName("2020-06-01"), red: 9091, nir: 21818 });
  await uploadFiles("many/pixels", paths);
  expect(await (await fetch(`${s3.endpoint}/${s3.bucket}?list-type=2&prefix=many/`)).text()).toContain(
    "<IsTruncated>true",
  );
  await upload(
    "stac/catalog.json",
    JSON.stringify({ type: "Catalog", links: [{ rel: "item", href: "./items/a.json" }] }),
  );
  await upload("stac/items/a.json", JSON.stringify(landsatItem("../../many/pixels", "2020-06-01")));
  const product = join(scratchFolder(), "mine.json");
  const bands = { red: "SR_B4", nir: "SR_B5" };
  writeFileSync(
    product,
    JSON.stringify({ id: "mine", files: "LC08_L2SP_199027_{YYYY}{MM}{DD}_*_T1_{layer}.TIF", bands, scale: 0.00001 }),
  );

  const flags = [`--bbox=${FLAT_BOX}`, "--from", "2020"];
  const sources = [`s3://${s3.bucket}/many/`, `s3://${s3.bucket}/stac/catalog.json`];
  expect(await rowsFrom(sources, ...flags)).toMatchObject(Array(2).fill([{ ndvi_mean: 0.7778, pixels: 64 }]));
  // With no offset, NDVI is that of the stored numbers.
  expect(await rowsFrom([sources[0]], ...flags, "--product", product)).toMatchObject([
    [{ product: "mine", ndvi_mean: 0.4118 }],
  ]);
});
