import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readSeries } from "../../../src/io/table/series.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";

const RUNS = 60;

function read(text, options?, folder = scratchFolder()) {
  const path = join(folder, "t.csv");
  writeFileSync(path, text.replace(/\n +/g, "\n"));
  return readSeries(path, options);
}

const brief = ({ series }) =>
  Object.fromEntries(series.map(({ id, observations }) => [id, observations.map(({ day, ndvi }) => `${day} ${ndvi}`)]));

const A = ["2020-01-01 0.5", "2020-01-17 0.6123"];
const B = ["2020-01-01 0.25", "2020-01-17 -0.1"];

test.each([
  [
    "unsorted rows",
    "id,date,ndvi\na,2020-01-17,0.6123\nb,2020-01-17,-0.1\nb,2020-01-01,.25\na,2020-01-01,.5",
    { a: A, b: B },
  ],
  ["a German sheet", "Schlag 4;\nDatum;NDVI (Mittel)\n01.01.2020;0,5\n17.01.2020;0,6123", { 1: A }],
  ["spaces for separators", "date  ndvi\n2020-01-01 0.5\n2020-01-17 0.6123", { 1: A }],
  ["lines quoted whole", '"date,ndvi"\n"2020-01-01,0.5"\n"2020-01-17,0.6123"', { 1: A }],
  ["an average beneath", "date,ndvi\n2020-01-01,0.5\n2020-01-17,0.6123\nAverage,0.556\n(2 rows)", { 1: A }],
  ["ids like comments", "id,date,ndvi\n# 1,2020-01-01,0.5\n# 1,2020-01-17,0.6123", { "# 1": A }],
  ["statistics", "C0/date,C0/min,C0/mean,C0/stDev\n2020-01-01,0.1,0.5,0.1\n2020-01-17,0.1,0.6123,0.1", { 1: A }],
  [
    "names that hold min",
    "date,NDVI_Farmington,NDVI_b\n2020-01-01,.5,.25\n2020-01-17,.6123,-.1",
    { NDVI_Farmington: A, NDVI_b: B },
  ],
  ["Sentinel-2's classes", "date,NDVI,SCL\n2020-01-01,0.5,4\n2020-01-09,0.1,9\n2020-01-17,0.6123,5", { 1: A }],
  ["HLS's Fmask", "date,NDVI,Fmask\n2020-01-01,0.5,64\n2020-01-09,0.1,66\n2020-01-17,0.6123,0", { 1: A }],
  [
    "plots named like statistics",
    "date,P10,First Field\n2020-01-01,.5,.25\n2020-01-17,.6123,-.1",
    { P10: A, "First Field": B },
  ],
  ["no header", "2020-01-01,0.5\n2020-01-17,0.6123", { 1: A }],
  ["numbered rows", "id,date,ndvi\n1,2020-01-01,0.5\n2,2020-01-17,0.6123", { 1: A }],
  ["pandas' index", ",time,value\n0,2020-01-01,0.5\n1,2020-01-17,0.6123", { 1: A }],
  ["a year and a day of it", "plot,year,doy,ndvi\na,2020,1,0.5\na,2020,17,0.6123", { a: A }],
  ["a year, a month and a day", "Year,Month,Day,NDVI\n2020,1,1,0.5\n2020,1,17,0.6123", { 1: A }],
  ["a spread beside the mean", "date,NDVI_stdDev,NDVI_median\n2020-01-01,0.1,0.5\n2020-01-17,0.1,0.6123", { 1: A }],
  ["fill values", "date,ndvi\n2020-01-01,0.5\n2020-01-02,-9999\n2020-01-03,-3000\n2020-01-17,0.6123", { 1: A }],
  [
    "an Earth Engine chart of MODIS",
    `system:time_start,NDVI
    "Jan 1, 2020","5,000"
    "Jan 9, 2020",
    "Jan 17, 2020","6,123"`,
    { 1: A },
  ],
  [
    "an Earth Engine chart by region",
    `system:time_start,North,South
    "Jan 1, 2020",0.5,0.25
    "Jan 17, 2020",0.6123,-0.1`,
    { North: A, South: B },
  ],
  [
    "Earth Engine's reduceRegions",
    `system:index,mean,.geo
    2020_01_01_0,5000,"{""type"":""MultiPoint"",""coordinates"":[]}"
    2020_01_01_1,2500,"{""type"":""MultiPoint"",""coordinates"":[]}"
    2020_01_17_0,6123,"{""type"":""MultiPoint"",""coordinates"":[]}"
    2020_01_17_1,-1000,"{""type"":""MultiPoint"",""coordinates"":[]}"`,
    { 0: A, 1: B },
  ],
  [
    "Earth Engine's getRegion",
    `id,longitude,latitude,time,NDVI
    2020_01_01,3.5,47.1,1577836800000,0.5
    2020_01_17,3.5,47.1,1579219200000,0.6123
    2020_01_01,3.6,47.1,1577836800000,0.25
    2020_01_17,3.6,47.1,1579219200000,-0.1`,
    { "3.5 47.1": A, "3.6 47.1": B },
  ],
  [
    "Earth Engine's toBands",
    `system:index,2020_01_01_EVI,2020_01_01_NDVI,2020_01_09_NDVI,2020_01_17_NDVI,name
    0,0.3,0.5,,0.6123,a
    1,0.3,0.25,,-0.1,b`,
    { a: A, b: B },
  ],
  [
    "AppEEARS's results, less cloud, snow and fill",
    `Category,ID,Latitude,Longitude,Date,MOD13Q1_061__250m_16_days_NDVI,MOD13Q1_061__250m_16_days_VI_Quality,MOD13Q1_061__250m_16_days_VI_Quality_MODLAND,MOD13Q1_061__250m_16_days_pixel_reliability
    oak,a,47.1,3.5,2020-01-01,0.5,2112.0,0b00,0.0
    oak,a,47.1,3.5,2020-01-17,0.6123,2181.0,0b01,1.0
    oak,a,47.1,3.5,2020-02-02,0.1,2062.0,0b10,1.0
    oak,a,47.1,3.5,2020-02-18,0.1,18453.0,0b01,1.0
    oak,a,47.1,3.5,2020-03-05,0.1,2112.0,0b00,3.0
    oak,b,47.2,3.5,2020-03-05,-3000.0,65535.0,0b11,-1.0`,
    { a: A, b: [] },
  ],
  [
    "AppEEARS's statistics",
    `File Name,Dataset,aid,Date,Count,Minimum,Mean,Median
    f1,_250m_16_days_EVI,aid0001,2020-01-01,40000,0.1,0.3,0.3
    f2,_250m_16_days_NDVI,aid0001,2020-01-01,40000,0.1,0.5,0.4
    f3,_250m_16_days_NDVI,aid0001,2020-01-17,40000,0.1,0.6123,0.4`,
    { aid0001: A },
  ],
  ["Landsat's QA", "date,NDVI,QA_PIXEL\n2020-01-01,0.5,21824\n2020-01-09,0.1,23888\n2020-01-17,0.6123,5440", { 1: A }],
])("it reads %s", async (_, text, expected) => {
  expect(brief(await read(text))).toEqual(expected);
});

test.each([
  ["date,ndvi\n01/01/2020,0.5\n02/01/2020,0.6", "--date-order dmy|mdy", { dateOrder: "dmy" }],
  ["date,ndvi\n2020-01-01,50\n2020-01-17,61", "--scale", { scale: 0.01 }],
  ["date,blue,greenness\n2020-01-01,0.1,0.5\n2020-01-17,0.1,0.6", "--ndvi-column", { ndviColumn: "Greenness" }],
  [
    "id,date,ndvi_raw,ndvi_fit\na,2020-01-01,0.5,0.4\na,2020-01-17,0.6,0.4",
    "--ndvi-column",
    { ndviColumn: "ndvi raw" },
  ],
  ["seen,sent,ndvi\n2020-01-01,2020-02-01,0.5\n2020-01-17,2020-02-01,0.6", "--date-column", { dateColumn: "seen" }],
  [
    "Schlag,date,ndvi\na,2020-01-01,.5\nb,2020-01-01,.2\na,2020-01-17,.6\nb,2020-01-17,.2",
    "--id-column",
    { idColumn: "schlag" },
  ],
])("an ambiguous table %# names the flag that settles it", async (text, flag, options) => {
  await expect(read(text)).rejects.toThrow(flag);
  const { series } = await read(text, options);
  expect(series[0].observations).toHaveLength(2);
  expect(series[0].observations[0]).toEqual({ day: "2020-01-01", ndvi: 0.5 });
});

test.each([
  ["date,ndvi\n", "no rows beneath its header"],
  ["date,ndvi\n2020-01-01,NA", "no usable NDVI"],
  ["date,EVI\n2020-01-01,0.5", "no NDVI column"],
  ["date,ndvi\nspring,0.5", 'line 2, column "date": "spring" is not a date'],
  ["date,ndvi\n2020-01-01,0.5\n,0.6", 'line 3, column "ndvi": "0.6" has no date'],
  ["id,date,ndvi\na,2020-01-01,0.5\n,2020-01-09,0.6\n,2020-01-17,0.6", 'line 3, column "ndvi": "0.6" has no id'],
  ["date,ndvi\n2020-01-01,5000\n2020-01-09,6000\n2020-01-17,0.6", "Bring them to one scale"],
  ["date,ndvi\n2020-01-01,15000\n2020-01-09,16000", "outside -1 to 1"],
])("it refuses %j", async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});

test("all that was assumed or left out is noted, and a plain table has no notes", async () => {
  const { notes } = await read(
    "site,date,mean\na,2020-01-01,5000\na,2020-01-09,-3000\na,2020-01-17,\na,2020-01-25,12000",
  );
  expect(notes.join("\n")).toMatch(
    /"mean" to be NDVI.*1 cell.*line 4.*fill.*line 3.*x 10,000.*outside.*line 5.*"site"/s,
  );
  expect((await read("id,date,ndvi\na,2020-01-01,0.5\na,2020-01-17,0.6")).notes).toEqual([]);
});

test("the way a table is saved changes no value", async () => {
  const folder = scratchFolder();
  const spellings = [
    (date) => date.toISOString(),
    (date) => date.getTime(),
    (date) => date.getTime() / 86_400_000 + 25_569,
    (date) => date.toUTCString(),
    (date) => `${date.getUTCDate()}.${date.getUTCMonth() + 1}.${date.getUTCFullYear()}`,
  ];
  const saving = fc.record({
    values: fc.array(fc.integer({ min: -900, max: 9999 }), { maxLength: 12 }),
    delimiter: fc.constantFrom(...",;\t|"),
    locale: fc.constantFrom("en-US", "de-DE", "sv-SE"),
    divisor: fc.constantFrom(1, 10_000),
    spell: fc.constantFrom(...spellings),
    order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
    title: fc.constantFrom("", "Our plots, 2020\n\n", "# a; b\n"),
    backwards: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(saving, async ({ values, delimiter, locale, divisor, spell, order, title, backwards }) => {
      const all = [8000, 7123, 6500, 9001, ...values];
      const dates = all.map((_, at) => new Date(Date.UTC(2019, 11, 20 + 16 * at)));
      const { format } = new Intl.NumberFormat(locale, { maximumFractionDigits: 4 });
      const rows = all.map((value, at) => ["p 1", spell(dates[at]), format(value / divisor)]);
      const line = (row) =>
        order.map((at) => (String(row[at]).includes(delimiter) ? `"${row[at]}"` : row[at])).join(delimiter);
      const text = title + [["Plot ID", "DATE", "Ndvi"], ...(backwards ? rows.reverse() : rows)].map(line).join("\r\n");
      const observations = all.map((value, at) => ({
        day: dates[at].toISOString().slice(0, 10),
        ndvi: value / 10_000,
      }));
      expect((await read(text, {}, folder)).series).toEqual([{ id: "p 1", observations }]);
    }),
    { seed: 1, numRuns: RUNS },
  );
});

test("a jumble gives sound series or an input error, never a crash", async () => {
  const folder = scratchFolder();
  const names = "id date ndvi year doy month mean system:index .geo SummaryQA lat lon band 2020-01-01 x".split(" ");
  const values = [
    "",
    '"',
    "a",
    "0.5",
    "0,5",
    "1,234",
    "5000",
    "2020",
    "2020-01-01",
    "1/2/20",
    "2020_01_17_0",
    "Total",
    "\u001b",
  ];
  const row = (cells) =>
    fc.array(fc.constantFrom(...cells), { minLength: 1, maxLength: 4 }).map((some) => some.join(";"));
  await fc.assert(
    fc.asyncProperty(row(names), fc.array(row(values)), async (header, rows) => {
      const result = await read([header, ...rows].join("\n"), {}, folder).catch((error) => error);
      if (result instanceof Error) {
        expect(`${result.name} ${result.message}`).toMatch(/^InputError .*t\.csv\P{Cc}*$/u);
      } else {
        expect(Object.values(brief(result)).flat().join("\n")).toMatch(/^(?:\d{4}-\d\d-\d\d -?[01][.\d]*\n?)+$/);
      }
    }),
    { seed: 1, numRuns: RUNS },
  );
});

testOnSharedData("the real temperate series are read whole", async () => {
  const { series, notes } = await readSeries(sharedPath("data/series/temperate/series.csv.gz"));
  expect([series.length, series.flatMap(({ observations }) => observations).length, notes]).toEqual([
    1200,
    142_254,
    [],
  ]);
});
