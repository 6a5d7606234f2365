import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSeries } from "../../../src/io/table/series.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";

/** NDVI is (nir - red) / (nir + red). */
const FOREST = { ndvi: 0.8, red: 0.042, nir: 0.378, swir1: 0.152, swir2: 0.064 };
const CLEARED = { ndvi: 0.4, red: 0.108, nir: 0.252, swir1: 0.295, swir2: 0.185 };
const LOOKS = [FOREST, FOREST, FOREST, CLEARED, CLEARED];
const BANDS = ["red", "nir", "swir1", "swir2"];

const day = (row: number) => `2020-01-${String(row + 1).padStart(2, "0")}`;

function rowsOf(encode = (value: number, _band: string): number | string => value, bands = BANDS, looks = LOOKS) {
  return looks.map((look, row) => [day(row), look.ndvi, ...bands.map((band) => encode(look[band], band))]);
}

async function read(names: string, rows, options?) {
  const path = join(scratchFolder(), "t.csv");
  writeFileSync(path, [`id,date,ndvi,${names}`, ...rows.map((cells) => `a,${cells.join()}`)].join("\n"));
  const { series, notes } = await readSeries(path, options);
  return { observations: series[0].observations, notes: notes.join("\n") };
}

function expected(bands = BANDS, looks = LOOKS) {
  return looks.map((look, row) => ({
    day: day(row),
    ndvi: look.ndvi,
    ...Object.fromEntries(bands.map((band) => [band, expect.closeTo(look[band], 4)])),
  }));
}

const tenThousandths = (value: number) => Math.round(value * 10_000);
const landsat = (value: number) => Math.round((value + 0.2) / 0.0000275);

test("bands with plain names and reflectances are read without a note", async () => {
  expect(await read("red,nir,swir1,swir2", rowsOf())).toStrictEqual({ observations: expected(), notes: "" });
});

test.each([
  "Red,NIR,SWIR_1,SWIR 2",
  "red,nir08,swir16,swir22",
  "red_mean,nir_mean,swir1_mean,swir2_mean",
  "Red (B4),Near infrared (B8),SWIR (1.6 µm),SWIR (2.2 µm)",
  "nbart_red,nbart_nir,nbart_swir_2,nbart_swir_3",
])("the bands are found in %s", async (names) => {
  expect((await read(names, rowsOf())).observations).toStrictEqual(expected());
});

test("MOD13's middle infrared is the band at 2.2 µm", async () => {
  const names = ["red", "NIR", "MIR"].map((name) => `MOD13Q1_061__250m_16_days_${name}_reflectance`);
  const bands = ["red", "nir", "swir2"];
  expect((await read(names.join(), rowsOf(undefined, bands))).observations).toStrictEqual(expected(bands));
});

test("VIIRS's first short-wave band, at 1.2 µm, is passed over", async () => {
  const names = [1, 2, 3].map((number) => `SWIR${number}_reflectance`);
  const { observations, notes } = await read(names.join(), rowsOf(undefined, ["nir", "swir1", "swir2"]));
  expect(observations).toStrictEqual(expected(["swir1", "swir2"]));
  expect(notes).toContain('Took "SWIR2_reflectance" to be swir1');
});

test("names that only resemble a band's are not read", async () => {
  const { observations } = await read("red_edge,nir_stdDev,swir1_count,cleared", rowsOf());
  expect(observations).toStrictEqual(expected([]));
});

test("band numbers are read only when flags name them", async () => {
  const unnamed = await read("SR_B4,SR_B5,SR_B6,SR_B7", rowsOf());
  expect(unnamed.observations).toStrictEqual(expected([]));
  expect(unnamed.notes).toMatch(/"SR_B4".*different sensors.*--red-column/);
  const flags = { redColumn: "SR_B4", nirColumn: "sr_b5", swir1Column: "SR_B6", swir2Column: "SR_B7" };
  expect(await read("SR_B4,SR_B5,SR_B6,SR_B7", rowsOf(), flags)).toStrictEqual({ observations: expected(), notes: "" });
});

test("none leaves a band out", async () => {
  const { observations } = await read("red,nir,swir1,swir2", rowsOf(), { redColumn: "none", swir2Column: "none" });
  expect(observations).toStrictEqual(expected(["nir", "swir1"]));
});

test("a flag that names no column, or one in use, is refused", async () => {
  await expect(read("red,nir,swir1,swir2", rowsOf(), { nirColumn: "B8" })).rejects.toThrow(/"B8".*--nir-column/);
  await expect(read("red,nir,swir1,swir2", rowsOf(), { nirColumn: "ndvi" })).rejects.toThrow(/already read/);
});

test.each([
  ["reflectance x 10,000.", tenThousandths],
  ["Sentinel-2's", (value: number) => tenThousandths(value) + 1000],
  ["Landsat Collection 2's", landsat],
])("the NDVI proves that the numbers are %s", async (name, encode) => {
  const { observations, notes } = await read("red,nir,swir1,swir2", rowsOf(encode));
  expect(observations).toStrictEqual(expected());
  expect(notes).toContain(`as ${name}`);
});

test("without red, sizes prove ten-thousandths but no offset", async () => {
  const bands = ["nir", "swir2"];
  expect((await read("nir,swir2", rowsOf(tenThousandths, bands))).observations).toStrictEqual(expected(bands));
  for (const encode of [landsat, (value: number) => tenThousandths(value) + 1000]) {
    const { observations, notes } = await read("nir,swir2", rowsOf(encode, bands));
    expect(observations).toStrictEqual(expected([]));
    expect(notes).toContain("whose scale the table does not prove");
  }
});

test.each([
  ["percentages", "red,nir,swir1,swir2", (value: number) => 100 * value],
  ["thousandths", "red,nir,swir1,swir2", (value: number) => 1000 * value],
  ["Landsat's scale without its offset", "red,nir,swir1,swir2", (value: number) => value + 0.2],
  ["red and near infrared swapped", "nir,red,swir1,swir2", undefined],
])("with %s, only the NDVI is read", async (_, names, encode) => {
  const { observations, notes } = await read(names, rowsOf(encode));
  expect(observations).toStrictEqual(expected([]));
  expect(notes).toMatch(/at no known scale.*--red-column/);
});

test("an NDVI of Landsat's raw numbers does not pass them off as ten-thousandths", async () => {
  const rows = rowsOf(landsat).map(([date, , red, nir]) => [date, (+nir - +red) / (+nir + +red), red, nir]);
  expect(Object.keys((await read("red,nir", rows)).observations[0])).toEqual(["day", "ndvi"]);
});

test.each([
  ["text", "red,nir,swir1,swir2", "cloudy", /line 2, column "swir1": "cloudy" is not a number/],
  ["another scale", "red,nir,swir1,swir2", 15.2, /"swir1", whose scale/],
])("a band of %s is left out alone", async (_, names, cell, note) => {
  const { observations, notes } = await read(
    names,
    rowsOf((value, band) => (band === "swir1" ? cell : tenThousandths(value))),
  );
  expect(observations).toStrictEqual(expected(["red", "nir", "swir2"]));
  expect(notes).toMatch(note);
});

test.each([
  ["red,nir,swir2,swir1", /look swapped/],
  ["red,nir,swir1_mean,swir1_median", /could be any of.*--swir1-column/],
])("the short-wave bands of %s are left out", async (names, note) => {
  const { observations, notes } = await read(names, rowsOf());
  expect(observations).toStrictEqual(expected(["red", "nir"]));
  expect(notes).toMatch(note);
});

test.each(["", "NA", -9999, 0, 20_000, -12, 0.064])("a cell of %j among ten-thousandths is no value", async (cell) => {
  const rows = rowsOf(tenThousandths);
  rows[0][5] = cell;
  const [first, ...rest] = (await read("red,nir,swir1,swir2", rows)).observations;
  expect(first).toStrictEqual(expected(["red", "nir", "swir1"])[0]);
  expect(rest).toStrictEqual(expected().slice(1));
});

test("bands may begin midway", async () => {
  const rows = rowsOf(landsat).map((cells, row) => (row < 3 ? cells.slice(0, 2) : cells));
  const { observations } = await read("red,nir,swir1,swir2", rows);
  expect(observations).toStrictEqual([...expected([]).slice(0, 3), ...expected().slice(3)]);
});

test("the odd row whose bands contradict its NDVI keeps only the NDVI", async () => {
  const looks = [{ ...CLEARED, ndvi: 0.8 }, ...Array(19).fill(FOREST)];
  const { observations, notes } = await read("red,nir,swir1,swir2", rowsOf(undefined, BANDS, looks));
  expect(observations).toStrictEqual([{ day: day(0), ndvi: 0.8 }, ...expected(BANDS, looks).slice(1)]);
  expect(notes).toMatch(/bands of 1 row .* line 2/);
});

test("the order of rows that differ only in a band changes nothing", async () => {
  const rows = [0.1, 0.2, ""].map((swir2) => [day(0), 0.8, swir2]);
  expect(await read("swir2", rows.toReversed())).toStrictEqual(await read("swir2", rows));
});

testOnSharedData("real MOD13Q1 series keep their bands", async () => {
  const { series, notes } = await readSeries(sharedPath("data/truth/smoke/series.csv.gz"));
  expect(notes).toEqual([]);
  expect(series[0].observations[0]).toEqual({
    day: "2007-09-14",
    ndvi: 0.7094,
    red: 0.0555,
    nir: 0.3265,
    swir2: 0.1021,
  });
});
