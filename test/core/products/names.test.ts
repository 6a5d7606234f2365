import fc from "fast-check";
import { expect, test } from "vitest";
import { groupFiles, missingRoles, ndviRoles } from "../../../src/core/products/names.ts";
import { PRODUCTS } from "../../../src/core/products/table.ts";
import { parseDay } from "../../../src/core/week.ts";

const OLI = "LC08_L2SP_127045_20200601_20200608_02_T1";
const [LANDSAT, ESPA] = PRODUCTS;
const group = (hrefs: string[]) =>
  groupFiles(
    hrefs.map((href) => ({ href })),
    PRODUCTS,
  );
const scene = (folder: string, layers = ["SR_B4", "SR_B5", "QA_PIXEL"]) =>
  layers.map((layer) => `${folder}/${OLI}_${layer}.TIF`);

const NAMES = `
/a/${OLI}_SR_B4.TIF landsat-c2 LC08/127045/2020-06-01 red
C:\\a\\${OLI.toLowerCase()}_sr_b6.tiff landsat-c2 LC08/127045/2020-06-01 swir1
s3://bucket/LE07_L2SR_127045_20130102_20200908_02_T2_SR_B4.Tif landsat-c2 LE07/127045/2013-01-02 nir
https://example.org/${OLI}%5FQA_PIXEL.TIF?version=a/b.c landsat-c2 LC08/127045/2020-06-01 qa_pixel
L05.002_SR_B3_doy2010161_aid0002.tif landsat-c2 LT05/AID0002/2010-06-10 red
LT50460272000005XXX03_sr_band1.tif landsat-espa LT05/046027/2000-01-05 blue
LC80460272016366LGN00_sr_band4.tif landsat-espa LC08/046027/2016-12-31 red
LE07_L1TP_046027_20170805_20170812_01_T1_pixel_qa.tif landsat-espa LE07/046027/2017-08-05 pixel_qa
MCD43A4.A2017006.h21v11.006.2017018074804_B02qa.TIF mcd43a4 MCD/H21V11/2017-01-06 nir_quality
MCD43A4.A2022032.h12v10.061.2022041030412_Nadir_Reflectance_Band4.tif mcd43a4 MCD/H12V10/2022-02-01 green
MCD43A4.061_BRDF_Albedo_Band_Mandatory_Quality_Band1_doy2022032_aid0001.tif mcd43a4 MCD/AID0001/2022-02-01 red_quality
MYD13Q1.A2010137.250m_16_days_VI_Quality.tif mod13q1 MYD/2010-05-17 vi_quality
MOD13Q1.061__250m_16_days_NDVI_20200609T000000_aid0001.tif mod13q1 MOD/AID0001/2020-06-09 ndvi
MOD13A1.A2022081.h09v05.006.2022101145817_PR_B12.TIF mod13a1 MOD/H09V05/2022-03-22 reliability
MOD13A3.061__1_km_monthly_NDVI_doy2020153_aid0001.tif mod13a3 MOD/AID0001/2020-06-01 ndvi
MOD09Q1.061_sur_refl_state_250m_doy2020153_aid0001.tif mod09q1 MOD/AID0001/2020-06-01 state
HLSL30.020_B05_doy2025362_aid0001_25S.tif hls L30/AID0001_25S/2025-12-28 nir
HLS.S30.T10TEK.2021142T185921.v2.0.B11.tif hls S30/10TEK/2021-05-22/185921 swir1
/a/S2B_T48QWJ_20240601T033321_L2A/B08.tif sentinel-2 S2B/48QWJ/2024-06-01 nir
/S2A_MSIL2A_20220601T032521_N0400_R018_T48QWJ_20220601T081234.SAFE/a/T48QWJ_20220601T032521_SCL_20m.jp2 sentinel-2 S2A/48QWJ/2022-06-01 scl
`
  .trim()
  .split("\n")
  .map((line) => line.split(" "));

test.each(NAMES)("%s is of %s", (href, product, acquisition, role) => {
  expect(group([href])).toEqual([
    expect.objectContaining({ product, acquisition, assets: { [role]: expect.objectContaining({ href }) } }),
  ]);
});

test("every product is plain data, and knows its own example", () => {
  expect(JSON.parse(JSON.stringify(PRODUCTS))).toEqual(PRODUCTS);
  expect(PRODUCTS.map(({ exampleName }) => group([exampleName])[0].product)).toEqual(PRODUCTS.map(({ id }) => id));
});

test.each([
  `${OLI}_SR_B4.TIF.aux.xml`,
  `${OLI}_SR_B4.TIF.part`,
  `._${OLI}_SR_B4.TIF`,
  `${OLI}_SR_B1.TIF`,
  `${OLI}_constructor.TIF`,
  "LC08_L1TP_127045_20200601_20200608_02_T1_QA_PIXEL.TIF",
  "LC08_L2SP_127045_20200230_20200608_02_T1_SR_B4.TIF",
  "MOD13Q1.A2021366.250m_16_days_NDVI.tif",
  "HLS.S30.T10TEK.2021142T185921.v2.0.B05.tif",
  "T48QWJ_20220601T032521_B04_60m.tif",
  "/a/B04.tif",
])("%s is passed over", (href) => {
  expect(group([href])).toEqual([]);
});

test("a later processing is the same acquisition with a later version, across collections too", () => {
  const granules = group([
    "LE70460272017217EDC01_cfmask.tif",
    "LE07_L1TP_046027_20170805_20170812_01_T1_pixel_qa.tif",
    "LE07_L1TP_046027_20170805_20180523_01_T1_pixel_qa.tif",
  ]);
  expect(new Set(granules.map(({ acquisition }) => acquisition)).size).toBe(1);
  expect(granules.map(({ version }) => version).sort()).toEqual(["001", "20170812", "20180523"]);
});

test("a granule waits for what NDVI needs, and NDVI depends on nothing else", () => {
  const [partial] = group(scene("/a", ["SR_B2", "SR_B4", "QA_RADSAT"]));
  expect(missingRoles(partial, LANDSAT)).toEqual(["nir", "qa_pixel"]);
  expect(ndviRoles(partial, LANDSAT)).toEqual(["red", "qa_radsat"]);
});

test("pixel_qa stands in for cfmask only where that is absent", () => {
  const espa = (...layers: string[]) => group(layers.map((layer) => `LE70460272000029EDC00_${layer}.tif`))[0];
  expect(missingRoles(espa("sr_band3"), ESPA)).toEqual(["nir", "cfmask"]);
  expect(missingRoles(espa("sr_band3", "pixel_qa"), ESPA)).toEqual(["nir"]);
  expect(ndviRoles(espa("pixel_qa", "cfmask"), ESPA)).toEqual(["cfmask"]);
});

test.each([
  ["a folder each", (place: string, _band: string) => `/data/${place}`],
  ["places, then bands", (place: string, band: string) => `/data/${place}/${band}`],
  ["bands, then places", (place: string, band: string) => `/data/${band}/${place}`],
])("copies sorted into %s keep their own files", (_, folderOf) => {
  const copy = (place: string) =>
    ["SR_B4", "SR_B5", "QA_PIXEL"].flatMap((band) => scene(folderOf(place, band), [band]));
  const granules = group([...copy("south"), ...copy("north")]);
  const hrefs = granules.map(({ assets }) => [assets.red.href, assets.nir.href, assets.qa_pixel.href]);
  expect(hrefs).toEqual([copy("north"), copy("south")]);
  expect(granules.map(({ name }) => name)).toEqual([OLI, `${OLI} in ${folderOf("south", "SR_B4")}`]);
  expect(granules[0].acquisition).toBe(granules[1].acquisition);
});

test("a copy that is still arriving does not borrow from a whole one", () => {
  const granules = group([...scene("/a"), ...scene("/b", ["SR_B4"])]);
  expect(granules.map((granule) => missingRoles(granule, LANDSAT))).toEqual([[], ["nir", "qa_pixel"]]);
});

test("an HDF file is passed over once it has been converted", () => {
  const hdf = (tile: string) => `/hdf/MOD13Q1.A2022017.${tile}.061.2022034232400.hdf`;
  const converted = "/tif/MOD13Q1.A2022017.h12v11.061.2022034232400_250m 16 days NDVI.tif";
  const granules = group([hdf("h12v11"), hdf("h13v11"), converted]);
  expect(granules.map(({ assets }) => assets.ndvi.href)).toEqual([converted, hdf("h13v11")]);
});

test("the order of the files changes nothing", () => {
  const hrefs = [
    ...NAMES.map(([href]) => href),
    ...scene("/a"),
    ...scene("/b"),
    ...scene("/c", ["QA_RADSAT", "SR_B5"]),
  ];
  const shuffled = fc.shuffledSubarray(hrefs, { minLength: hrefs.length });
  const expected = JSON.stringify(group(hrefs));
  fc.assert(
    fc.property(shuffled, (order) => JSON.stringify(group(order)) === expected),
    { seed: 5, numRuns: 50 },
  );
});

test("mangled names give granules with real dates and names of their own, or none", () => {
  const text = fc.oneof(fc.stringMatching(/^[0-9._/%A]{0,2}$/), fc.string({ unit: "binary", maxLength: 2 }));
  const mangled = fc
    .tuple(fc.constantFrom(...NAMES), fc.nat(90), text)
    .map(([[href], at, insert]) => href.slice(0, at) + insert + href.slice(at + insert.length));
  const sound = fc.property(fc.array(mangled, { minLength: 30, maxLength: 60 }), (hrefs) => {
    const granules = group(hrefs);
    expect(granules.filter(({ day }) => parseDay(day) !== day)).toEqual([]);
    expect(new Set(granules.map(({ name }) => name)).size).toBe(granules.length);
    expect(group(hrefs.toReversed())).toEqual(granules);
  });
  fc.assert(sound, { seed: 6, numRuns: 40 });
});
