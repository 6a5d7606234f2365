import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { fromArrayBuffer } from "geotiff";
import proj4 from "proj4";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Shape } from "../../../src/core/geo/geometry.ts";
import { locator, simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { TileJson } from "../../../src/features/maps/schemas.ts";
import { AreaWeekPage } from "../../../src/features/weekly/schemas.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import {
  addChequered,
  CHEQUERED_GRID,
  ringRound,
  squareAt,
  squareOfColour,
  writeChequered,
} from "../../support/chequered.ts";
import { tileOf } from "../../support/slippy.ts";

let server: TestServer;
const locate = locator(CHEQUERED_GRID);
const NDVI = "regions/board/maps/ndvi";

beforeAll(async () => {
  server = await openServer();
  await addChequered(server);
});

afterAll(() => server.close());

async function addScene(name: string, shape: Shape, ...scene: [typeof squareAt, typeof CHEQUERED_GRID]) {
  const location = join(server.folder, name);
  mkdirSync(location);
  await writeChequered(location, "20200601", ...scene);
  await server.add(name, { shape, zones: [] }, { location }, { objects: false });
  await server.catchUp();
}

async function squareUnder(map: string, zoom: number, place: number[], query = "") {
  const { path, column, row } = tileOf(zoom, place);
  return squareOfColour((await server.picture(`${map}/${path}${query}`)).at(column, row));
}

test.each([11, 14])("at zoom %i, a tile's pixels show the ground under their centres", async (zoom) => {
  const { x, y, path } = tileOf(zoom, locate(256, 25));
  const picture = await server.picture(`${NDVI}/${path}`);
  const toUtm = proj4("EPSG:4326", CHEQUERED_GRID.crs.proj);
  const seen = new Set();
  const wrong = [];
  for (let at = 0; at < 256 * 256; at += 3) {
    const [column, row] = [at % 256, Math.floor(at / 256)];
    const longitude = ((x + (column + 0.5) / 256) / 2 ** zoom) * 360 - 180;
    const latitude = (Math.atan(Math.sinh(Math.PI * (1 - (2 * (y + (row + 0.5) / 256)) / 2 ** zoom))) * 180) / Math.PI;
    const [east, north] = toUtm.forward([longitude, latitude]);
    const place = [(east - CHEQUERED_GRID.left) / 30, (CHEQUERED_GRID.top - north) / 30];
    const square = squareAt(Math.floor(place[0]), Math.floor(place[1]));
    // Within 30 cm of an edge, either side will do.
    if (place.every((value) => Math.abs(value - Math.round(value)) > 0.01)) {
      seen.add(square);
      wrong.push(...(squareOfColour(picture.at(column, row)) === square ? [] : [[column, row]]));
    }
  }
  expect(wrong).toEqual([]);
  expect(seen).toEqual(new Set([0.6, 0.2, "cloud", "outside"]));
});

test("a point has the value of the pixel under it", async () => {
  const at = (column: number, row: number) => {
    const [longitude, latitude] = locate(column, row);
    return `regions/board/weekly/point?longitude=${longitude}&latitude=${latitude}`;
  };
  const values = async (target: string) => (await server.json(AreaWeekPage, target)).items.map((row) => row.ndvi_mean);
  expect(await values(at(266.9, 0.1))).toEqual([0.6, null]);
  expect(await values(at(267.1, 0.1))).toEqual([0.2, null]);
  expect(await server.refusal(at(255, 15))).toMatch(/^422 .*outside/);
});

test("TileJSON names the latest clear week, and its tiles are transparent away from the region", async () => {
  const map = await server.json(TileJson, NDVI);
  expect(map).toMatchObject({ week: "2020-W23", from: "2020-06-01", to: "2020-06-07", detail_zoom: 0 });
  expect(map.legend.stops[3]).toEqual({ position: 0.6, label: "0.6", colour: "#6fa84b" });
  expect(map.bounds[0]).toBeCloseTo(locate(0, 40)[0], 3);
  const farSide = await server.picture(map.tiles[0].replace("{z}/{x}/{y}", "1/0/1"));
  expect([farSide.at(0, 0), farSide.at(255, 255), farSide.at(128, 128)].flat()).toEqual(Array(12).fill(0));
  expect(await squareUnder(NDVI, 14, locate(1, 1), "?week=2020-W24")).toBe("cloud");
});

test("the GeoTIFF has the values on the layer's grid", async () => {
  const { geotiff } = await server.json(TileJson, NDVI);
  const { bytes, headers } = await server.ask(geotiff);
  const image = await (await fromArrayBuffer(new Uint8Array(bytes).buffer)).getImage();
  const [values] = await image.readRasters();
  expect(headers["content-disposition"]).toBe('attachment; filename="board-ndvi-2020-06-01-2020-06-07.tif"');
  expect(image.getOrigin().slice(0, 2)).toEqual([540_015, 5_235_015]);
  const wanted = Float32Array.from(
    { length: 300 * 40 },
    (_, at) => Number(squareAt(at % 300, Math.floor(at / 300))) || -9999,
  );
  expect(values).toEqual(wanted);
});

test("an ETag holds until a granule changes the tile", async () => {
  const place = locate(4, 1);
  const tile = `${NDVI}/${tileOf(15, place).path}?week=2020-W24`;
  const headers = { "if-none-match": String((await server.ask(tile)).headers.etag) };
  const { tiles } = await server.json(TileJson, `${NDVI}?week=2020-W24`);
  expect(await server.ask(tile, { headers })).toMatchObject({ status: 304, text: "" });
  await writeChequered(server.scenes, "20200610", () => 0.2);
  await server.catchUp();
  expect((await server.ask(tile, { headers })).status).toBe(200);
  expect(await squareUnder(NDVI, 15, place, "?week=2020-W24")).toBe(0.2);
  expect((await server.json(TileJson, `${NDVI}?week=2020-W24`)).tiles).not.toEqual(tiles);
  // The mean of 0.6 and 0.2 has the ramp's colour for 0.4.
  const { path, column, row } = tileOf(15, locate(1, 1));
  const [red] = (await server.picture(`${NDVI}/${path}?from=2020-06&to=2020-06`)).at(column, row);
  expect(Math.abs(red - 0xb9)).toBeLessThan(2);
});

test("a large region is drawn in blocks at low zoom, and a long polygon in it is refused", async () => {
  const shape = [[ringRound(0, 0, 7680, 20)]];
  await addScene("strip", shape, (column) => (column < 3840 ? 0.6 : 0.2), simulatedGrid(7680, 20));
  const [map, year] = ["regions/strip/maps/ndvi", "?from=2020&to=2020"];
  // 30 tiles for 53 weeks are too many once a map pixel spans over 4.3 pixels, or 130 m: at 47° north, below zoom 10.
  expect((await server.json(TileJson, map + year)).detail_zoom).toBe(10);
  expect(await squareUnder(map, 9, locate(1000, 10), year)).toBe(0.6);
  expect(await squareUnder(map, 9, locate(7000, 10), year)).toBe(0.2);
  expect(await squareUnder(map, 9, locate(1000, 60), year)).toBe("outside");
  const post = { method: "POST", body: { type: "MultiPolygon", coordinates: shape } };
  expect(await server.refusal("regions/strip/weekly/polygon", post)).toMatch(/^422 .*30 tiles.*25/);
});

test("a region across the antimeridian shows on both sides of the map", async () => {
  const crs = { proj: "+proj=utm +zone=60 +south +datum=WGS84 +units=m +no_defs", epsg: 32760 };
  const [east, north] = proj4("EPSG:4326", crs.proj).forward([180, -16.8]);
  const grid = { ...simulatedGrid(100, 100), crs, left: Math.round(east) - 1500, top: Math.round(north) + 1500 };
  const half = (west: number) =>
    JSON.parse(
      `[[[${west},-16.81],[${west + 0.01},-16.81],[${west + 0.01},-16.79],[${west},-16.79],[${west},-16.81]]]`,
    );
  await addScene("fiji", [half(179.99), half(-180)], (column) => (column < 50 ? 0.6 : 0.2), grid);
  const map = "regions/fiji/maps/ndvi";
  expect(await squareUnder(map, 12, [179.9995, -16.8])).toBe(0.6);
  expect(await squareUnder(map, 12, [-179.9995, -16.8])).toBe(0.2);
  expect(await squareUnder(map, 12, [-179.988, -16.8])).toBe("outside");
  expect(Math.abs((await server.json(TileJson, map)).center[0])).toBeCloseTo(180, 2);
});

test.each([
  [`${NDVI}/2/4/0.png`, /^404 .*0 to 3/],
  [`${NDVI}/23/0/0.png`, /^400 z/],
  ["regions/board/maps/evi", /^400 map/],
  [`${NDVI}?from=2019&to=2020`, /^400 .*54 weeks/],
  [`${NDVI}?week=2020-W23&from=2020`, /^400 .*not both/],
])("%s is refused", async (target, sentence) => {
  expect(await server.refusal(target)).toMatch(sentence);
});
