/** The providers' recorded replies. Only the listing is run: no address in them is contacted. */
import { readFileSync } from "node:fs";
import { expect, vi } from "vitest";
import type { Access } from "../../../src/core/products/access.ts";
import { missingRoles } from "../../../src/core/products/names.ts";
import { PRODUCTS, productOf } from "../../../src/core/products/table.ts";
import { PRESETS } from "../../../src/features/ingest/operations/source-settings.ts";
import { parseStac } from "../../../src/io/catalog/stac-document.ts";
import { filesOfItem, granulesOfItem } from "../../../src/io/catalog/stac-item.ts";
import { tokenAddressFor } from "../../../src/io/net/planetary-computer.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";
import { endings } from "./listing.ts";

function recorded(file: string, access: Access = {}) {
  const href = sharedPath(`data/stac/${file}.json`);
  const document = parseStac({ href, origin: href, bytes: readFileSync(href), access });
  return (document.features ?? [document]).map((item) => {
    const granules = granulesOfItem(item, filesOfItem(item, document.listing, item === document), PRODUCTS);
    const [granule] = granules;
    const product = granule && productOf({ product: granule.product, definition: null });
    const scaling = (role: string) => {
      const encoding = (role === "ndvi" && product.ndvi) || product.reflectance;
      return [granule.assets[role].scale ?? encoding.scale, granule.assets[role].offset ?? encoding.offset];
    };
    return { item, granules, granule, scaling, missing: granule && missingRoles(granule, product) };
  });
}

const LANDSAT_BAND = /(SR_B\d|QA_\w+)(?=\.TIF$)/;
const OLI = { blue: "SR_B2", green: "SR_B3", red: "SR_B4", nir: "SR_B5", swir1: "SR_B6", swir2: "SR_B7" };
const TM = { blue: "SR_B1", green: "SR_B2", red: "SR_B3", nir: "SR_B4", swir1: "SR_B5", swir2: "SR_B7" };
const QA = { qa_pixel: "QA_PIXEL", qa_radsat: "QA_RADSAT" };

for (const [file, name, day, bands] of [
  ["planetary-computer/items-landsat-c2-l2", "LC09_L2SR_084082_20250722_20250725_02_T1", "2025-07-22", OLI],
  ["earth-search/search-landsat-and-sentinel2", "LC08_L2SP_033032_20231008_20231017_02_T1", "2023-10-08", OLI],
  [
    "usgs-landsatlook/LC08_L2SP_028030_20200114_20200824_02_T1_SR",
    "LC08_L2SP_028030_20200114_20200824_02_T1",
    "2020-01-14",
    OLI,
  ],
  [
    "usgs-landsatlook/LE07_L2SP_044033_20210329_20210424_02_T1_SR",
    "LE07_L2SP_044033_20210329_20210424_02_T1",
    "2021-03-29",
    TM,
  ],
  ["stactools-generated/LE07_L2SP_021030_20100109_02_T1", "LE07_L2SP_021030_20100109_20200911_02_T1", "2010-01-09", TM],
  ["stactools-generated/LT05_L2SP_010067_19860424_02_T2", "LT05_L2SP_010067_19860424_20200918_02_T2", "1986-04-24", TM],
] as const) {
  testOnSharedData(`${file} gives Landsat's bands, and the processing date that its id may lack`, () => {
    const all = recorded(file, { requesterPays: true }).filter(({ item }) => item.id.startsWith("L"));
    expect(all[0].granule).toMatchObject({ product: "landsat-c2", name, day, version: name.split("_")[4] });
    for (const { granules, granule, scaling } of all) {
      expect(granules).toHaveLength(1);
      expect(endings(granule, LANDSAT_BAND)).toEqual({ ...bands, ...QA });
      expect([scaling("red"), scaling("nir")]).toEqual([
        [0.0000275, -0.2],
        [0.0000275, -0.2],
      ]);
    }
  });
}

testOnSharedData("USGS's files are read from its bucket, and only by a user who agrees to pay", () => {
  const look = "usgs-landsatlook/LC08_L2SP_028030_20200114_20200824_02_T1_SR";
  expect(recorded(look, { requesterPays: true })[0].granule.assets.red.href).toMatch(
    /^s3:\/\/usgs-landsat\/collection02\//,
  );
  expect(() => recorded(look)).toThrow("--requester-pays");
  expect(() => recorded("earth-search/search-landsat-and-sentinel2")).toThrow("--requester-pays");
});

const MOD13 = {
  ndvi: "NDVI",
  reliability: "pixel_reliability",
  vi_quality: "VI_Quality",
  nir: "NIR_reflectance",
  swir2: "MIR_reflectance",
};
const MOD09 = { red: "sur_refl_b01", nir: "sur_refl_b02" };

for (const [code, product, day, layers] of [
  [
    "43A4",
    "mcd43a4",
    "2025-03-02",
    {
      red: "Reflectance_Band1",
      nir: "Reflectance_Band2",
      blue: "Reflectance_Band3",
      green: "Reflectance_Band4",
      swir2: "Reflectance_Band7",
      red_quality: "Quality_Band1",
      nir_quality: "Quality_Band2",
    },
  ],
  ["13Q1", "mod13q1", "2025-02-18", MOD13],
  ["13A1", "mod13a1", "2025-02-18", MOD13],
  ["09A1", "mod09a1", "2025-02-26", { ...MOD09, swir2: "sur_refl_b07", state: "state_500m" }],
  ["09Q1", "mod09q1", "2025-02-26", { ...MOD09, state: "state_250m" }],
] as const) {
  testOnSharedData(`MODIS ${code} counts on the date in its name, and its token is that of its own container`, () => {
    const [{ granules, granule, scaling, missing }] = recorded(`planetary-computer/items-modis-${code}-061`);
    expect(granules).toMatchObject([{ product, day }]);
    expect(missing).toEqual([]);
    for (const [role, layer] of Object.entries(layers)) {
      expect(granule.assets[role].href).toMatch(new RegExp(`_${layer}\\.tif$`));
    }
    expect(scaling(Object.keys(layers)[0])).toEqual([0.0001, 0]);
    vi.unstubAllEnvs();
    expect(tokenAddressFor(granule.assets.red.href)).toBe(
      "https://planetarycomputer.microsoft.com/api/sas/v1/token/modiseuwest/modis-061-cogs",
    );
  });
}

const SENTINEL_BAND = /(B\d\d|SCL)(?=(_\d\dm)?\.tif$)/;
const SENTINEL = { blue: "B02", green: "B03", red: "B04", nir: "B08", swir1: "B11", swir2: "B12", scl: "SCL" };

testOnSharedData("Earth Search's two Sentinel-2 collections declare one offset, and only one of them has it", () => {
  const all = recorded("earth-search/search-sentinel2");
  const offsets: Record<string, number | undefined> = { "sentinel-2-l2a": 0, "sentinel-2-c1-l2a": -0.1 };
  expect(new Set(all.map(({ item }) => item.collection))).toEqual(new Set([...Object.keys(offsets), "sentinel-2-l1c"]));
  for (const { item, granules, granule, scaling } of all) {
    const offset = offsets[item.collection ?? ""];
    expect(granules.map(({ name }) => name)).toEqual(offset === undefined ? [] : [item.id]);
    if (offset !== undefined) {
      expect(endings(granule, SENTINEL_BAND)).toEqual(SENTINEL);
      expect(["red", "nir", "blue", "swir2"].map(scaling)).toEqual(Array(4).fill([0.0001, offset]));
    }
  }
});

testOnSharedData("Planetary Computer's Sentinel-2 has no offset before baseline 4", () => {
  const all = recorded("planetary-computer/search-sentinel-2-l2a");
  expect(new Set(all.map(({ granule }) => granule.name)).size).toBe(33);
  for (const { item, granule } of all) {
    expect(Number(item.properties["s2:processing_baseline"])).toBeLessThan(4);
    expect(endings(granule, SENTINEL_BAND)).toEqual(SENTINEL);
    expect(granule).toMatchObject({ day: "2019-01-01", assets: { red: { offset: 0 }, nir: { offset: 0 } } });
  }
});

testOnSharedData("an empty page, and items without assets, give no granule", () => {
  expect(recorded("earth-search/search-last-page-empty")).toEqual([]);
  expect(recorded("earth-search/search-fields-subset").map(({ granules }) => granules)).toEqual(Array(10).fill([]));
});

testOnSharedData("the presets' MODIS, Landsat and Sentinel-2 collections are the ones that the recordings name", () => {
  const files = ["items-landsat-c2-l2", "search-sentinel-2-l2a", "items-modis-43A4-061", "items-modis-13Q1-061"];
  for (const [{ item, granule }] of files.map((file) => recorded(`planetary-computer/${file}`))) {
    expect(PRESETS.find(({ product }) => product === granule.product)?.collections).toEqual([item.collection]);
  }
});
