import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromFile } from "geotiff";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { bandNames } from "../../../src/features/learn/operations/band-names.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";

const leafwatch = commandWith({});

/** Equal-area, so that each pixel is 0.09 ha. */
const crs = { proj: "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80 +units=m", epsg: 3035 };
const grid = { crs, left: 4_321_000, top: 3_210_000, pixelWidth: 30, pixelHeight: 30, width: 300, height: 270 };

const at = (column: number, row: number) => [grid.left + 30 * column, grid.top - 30 * row];
const site = (cover: string, geometry) => ({ type: "Feature", properties: { cover }, geometry });
const box = (left: number, top: number, right: number, bottom: number) => ({
  type: "Polygon",
  coordinates: [[at(left, top), at(right, top), at(right, bottom), at(left, bottom), at(left, top)]],
});

function writeBand(path: string, step: number, value: (column: number, row: number) => number) {
  const [width, height] = [grid.width / step, grid.height / step];
  const own = { ...grid, width, height, pixelWidth: 30 * step, pixelHeight: 30 * step };
  const samples = Int16Array.from({ length: width * height }, (_, pixel) =>
    value((pixel % width) * step, Math.floor(pixel / width) * step),
  );
  return writeGeoTiff(path, { grid: own, type: "int16", noData: -1 }, wholeBands(width, samples));
}

test("bands are named alike from scene to scene", () => {
  const namesOf = (paths: string[], bandCount = 1) => bandNames(paths.map((path) => ({ path, bandCount })));
  expect(namesOf(["a/LC08_2020_SR_B4.TIF", "T31_B05_10m.tif", "x_sr_band6.tif"])).toEqual(["B4", "B5", "B6"]);
  expect(namesOf(["farm_2020_red.tif", "farm_2020_nir.tif"])).toEqual(["red", "nir"]);
  expect(namesOf(["may_B4.tif", "june_B4.tif"])).toEqual(["may", "june"]);
  expect(namesOf(["farm.tif"], 2)).toEqual(["band1", "band2"]);
});

test("labelled pixels give a class map over several tiles, with its areas", async () => {
  const folder = scratchFolder();
  const path = (name: string) => join(folder, name);
  // Water lies west of column 100, and wood below row 200. The top ten rows have no data in one band.
  const classAt = (column: number, row: number) => (row < 10 ? 255 : column < 100 ? 2 : row >= 200 ? 3 : 1);
  await writeBand(path("s_B1.tif"), 1, (column, row) => (row < 10 ? -1 : column < 100 ? 100 : 900));
  await writeBand(path("s_B2.tif"), 2, (column, row) => (row >= 200 && column >= 100 ? 3000 : 1000));
  const features = [
    site("water", box(0, 5, 10, 20)),
    site("wood", box(250, 250, 260, 280)),
    site("wood", box(250, 250, 255, 255)),
    site("field", box(150, 50, 160, 60)),
    site("water", box(150, 50, 152, 52)),
    site("field", { type: "Point", coordinates: at(200.3, 100.8) }),
    site("town", box(900, 900, 910, 910)),
  ];
  writeFileSync(path("sites.geojson"), JSON.stringify({ type: "FeatureCollection", features }));
  const sites = ["--polygons", path("sites.geojson"), "--label", "cover", "--crs", "EPSG:3035"];
  const trained = await leafwatch.attempt("train", folder, ...sites, "--out", path("m.json"), "--format", "json");
  expect(trained.stderr).toMatch(/off the image: 1.*no data: 150.*two classes: 4.*not know "town".*flatter/s);
  expect(JSON.parse(trained.stdout).scores.classes.map((score) => score.examples)).toEqual([97, 100, 200]);

  const applying = ["--model", path("m.json"), "--out", path("map.tif")];
  expect(await leafwatch.json("classify", path("s_B2.tif"), path("s_B1.tif"), ...applying)).toMatchObject([
    { class: "field", value: 1, pixels: 200 * 190, hectares: expect.closeTo(3420, 1) },
    { class: "water", value: 2, pixels: 100 * 260, hectares: expect.closeTo(2340, 1) },
    { class: "wood", value: 3, pixels: 200 * 70, hectares: expect.closeTo(1260, 1) },
  ]);
  const read = async (name: string) => (await fromFile(path(name))).readRasters();
  const expected = Uint8Array.from({ length: 300 * 270 }, (_, pixel) => classAt(pixel % 300, Math.floor(pixel / 300)));
  expect(Buffer.from((await read("map.tif"))[0]).equals(expected)).toBe(true);
  const probabilities = await read("map-probabilities.tif");
  expect(probabilities.map((band) => [band[0], band.at(-1)]).join(" ")).toBe("NaN,0 NaN,0 NaN,1");
  const { data } = PNG.sync.read(readFileSync(path("map.png")));
  expect([data[3], data.subarray(-4).toString("hex")]).toEqual([0, "009e73ff"]);

  const lacking = await leafwatch.attempt("classify", path("s_B1.tif"), ...applying);
  expect(lacking).toMatchObject({ status: 1, stderr: expect.stringContaining('not there: "B2"') });
});

testOnSharedData("the Elkton polygons give 419, 1,108 and 99 pixels, and an F1 of 0.99", async () => {
  const folder = sharedPath("data/landsat-elkton");
  const polygons = join(folder, "L8-Labels-Elkton-VA.geojson");
  const report = await leafwatch.json(
    "train",
    folder,
    "--polygons",
    polygons,
    "--out",
    join(scratchFolder(), "m.json"),
  );
  expect(report.scores.classes.map((score) => score.examples)).toEqual([419, 1108, 99]);
  expect(report.importance.map(({ feature }) => feature).sort()).toEqual(["B2", "B3", "B4", "B5", "B6", "B7"]);
  expect(report.folds).toBe(4);
  expect(report.scores.f1).toBeGreaterThanOrEqual(0.99);
});
