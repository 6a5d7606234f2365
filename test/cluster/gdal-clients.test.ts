import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { locator } from "../../src/features/demo/simulation/region.ts";
import { openServer, type TestServer } from "../support/api.ts";
import { writeArchive } from "../support/archive.ts";
import { addChequered, CHEQUERED_GRID, squareOfColour } from "../support/chequered.ts";
import { tileOf } from "../support/slippy.ts";

const TOKEN = "a-token-that-only-reads";
let server: TestServer;

async function gdal(program: string, ...args: (string | number)[]) {
  const env = { ...process.env, no_proxy: "127.0.0.1" };
  return (await promisify(execFile)(program, args.map(String), { env, maxBuffer: 2 ** 26 })).stdout;
}

beforeAll(async () => {
  server = await openServer({ env: { LEAFWATCH_READ_TOKEN: TOKEN } });
  await addChequered(server);
  const archive = await writeArchive();
  const location = join(server.folder, "valley");
  archive.deliver(archive.simulation.days, location);
  archive.remove();
  await server.add("valley", archive.simulation.boundary, { location }, { objects: false });
  await server.catchUp();
});

afterAll(() => server.close());

test("ogrinfo lists every alert over several pages, with Basic or with the token in the URL", async () => {
  const patches = (await server.alerts("valley")).filter(
    ({ kind, status }) => kind === "patch" && status !== "retracted",
  );
  expect(patches.length).toBeGreaterThan(3);
  for (const source of [
    [`OAPIF:${server.url}/ogc`, "-oo", `USERPWD=me:${TOKEN}`],
    [`OAPIF:${server.url}/ogc?token=${TOKEN}`],
  ]) {
    const listing = await gdal("ogrinfo", "-oo", "PAGE_SIZE=3", ...source, "alerts");
    const ids = [...listing.matchAll(/^OGRFeature\(alerts\):(\d+)/gm)].map(([, id]) => Number(id));
    expect(ids).toEqual(patches.map(({ id }) => id));
    expect(listing.match(/^ {2}MULTIPOLYGON/gm)).toHaveLength(patches.length);
  }
});

test("ogrinfo lists the regions, and filters them by place and by attribute", async () => {
  const names = async (...filter: (string | number)[]) => {
    const listing = await gdal("ogrinfo", ...filter, `OAPIF:${server.url}/ogc?token=${TOKEN}`, "regions");
    return [...listing.matchAll(/name \(String\) = (.*)/g)].map(([, name]) => name);
  };
  expect(await names()).toEqual(["board", "valley"]);
  expect(await names("-spat", 10, 10, 11, 11)).toEqual([]);
  expect(await names("-where", "name = 'valley'")).toEqual(["valley"]);
});

test.each([10, 15])("at zoom %i, a tile is what gdalwarp makes of the GeoTIFF", async (zoom) => {
  const map = "regions/board/maps/ndvi";
  const [source, warped] = ["source.tif", `warped-${zoom}.bin`].map((name) => join(server.folder, name));
  writeFileSync(source, (await server.ask(`${map}/values.tif?token=${TOKEN}`)).bytes);
  const { x, y, path } = tileOf(zoom, locator(CHEQUERED_GRID)(256, 25));
  const edge = (tiles: number) => (tiles / 2 ** zoom - 0.5) * 40_075_016.685_578_49;
  const frame = ["-t_srs", "EPSG:3857", "-te", edge(x), -edge(y + 1), edge(x + 1), -edge(y), "-ts", 256, 256];
  await gdal("gdalwarp", ...frame, "-et", 0, "-r", "near", "-of", "ENVI", source, warped);
  const values = [...new Float32Array(new Uint8Array(readFileSync(warped)).buffer)];
  const picture = await server.picture(`${map}/${path}?token=${TOKEN}`);
  const drawn = values.map((_, at) => Number(squareOfColour(picture.at(at % 256, at / 256))) || -9999);
  const valued = values.filter((value) => value > 0).length;
  expect(valued).toBeGreaterThan(500);
  // Only a centre within centimetres of an edge may fall on the other side.
  expect(values.filter((value, at) => value !== Math.fround(drawn[at])).length).toBeLessThan(valued / 100);
});
