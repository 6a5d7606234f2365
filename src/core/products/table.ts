import { InputError } from "../errors.ts";
import { appeears, DATE, landsatCollection, landsatScene, modis, ORDINAL_DATE, spectral } from "./namings.ts";
import type { Naming, Product, QualityRule, QualityTest } from "./product.ts";

const MODIS_NOTE = "MODIS is near its end: Terra is planned to stop in February 2027, and Aqua in September 2027.";

/** Land, shoreline and ephemeral water, in the land/water field of MODIS. */
const MODIS_LAND = [1, 2, 4];

function unset(first: number, last: number = first): QualityTest {
  return { bits: [first, last], oneOf: [0] };
}

const TM_BANDS = [1, 2, 3, 4, 5, 7];
const OLI_BANDS = [2, 3, 4, 5, 6, 7];
const MODIS_BANDS = [3, 4, 1, 2, 6, 7];

function vegetationIndex(code: string, size: string, prefix: string, revisitDays: number): Product {
  return {
    id: `mod${code.toLowerCase()}`,
    title: `MODIS vegetation indices, ${size} (MOD${code}, MYD${code})`,
    exampleName: `MOD${code}.A2022001.h12v11.061.2022034232400_${prefix}_NDVI.tif`,
    revisitDays,
    note: MODIS_NOTE,
    namings: modis("MOD|MYD", code, {
      [`${prefix}_NDVI`]: "ndvi",
      [`${prefix}_red_reflectance`]: "red",
      [`${prefix}_NIR_reflectance`]: "nir",
      [`${prefix}_blue_reflectance`]: "blue",
      [`${prefix}_MIR_reflectance`]: "swir2",
      [`${prefix}_pixel_reliability`]: "reliability",
      [`${prefix}_VI_Quality`]: "vi_quality",
      NDVI_B01: "ndvi",
      VIQ_B03: "vi_quality",
      RR_B04: "red",
      NIRR_B05: "nir",
      MIRR_B07: "swir2",
      PR_B12: "reliability",
    }),
    reflectance: { scale: 0.0001, offset: 0, fill: -1000, types: ["int16"] },
    ndvi: { scale: 0.0001, offset: 0, fill: -3000, types: ["int16"], range: [-0.2, 1] },
    quality: [
      { role: "reliability", optional: true, tests: [{ oneOf: [0, 1] }] },
      {
        role: "vi_quality",
        optional: true,
        wide: true,
        tests: [{ bits: [0, 1], oneOf: [0, 1] }, unset(10), unset(14, 15), { bits: [11, 13], oneOf: MODIS_LAND }],
      },
    ],
  };
}

/** Cloud state (3 is "not set, taken as clear"), shadow, land, cirrus and cloud, snow and cloud's edge, snow again. */
const MOD09_STATE: QualityRule = {
  role: "state",
  wide: true,
  tests: [
    { bits: [0, 1], oneOf: [0, 3] },
    unset(2),
    { bits: [3, 5], oneOf: MODIS_LAND },
    unset(8, 10),
    unset(12, 13),
    unset(15),
  ],
};

function surfaceReflectance(code: string, size: string, state: string, revisitDays: number): Product {
  const layers = { ...spectral("sur_refl_b0", MODIS_BANDS), ...spectral("sur_refl_b0", MODIS_BANDS, "_1") };
  return {
    id: `mod${code.toLowerCase()}`,
    title: `MODIS surface reflectance, ${size} (MOD${code}, MYD${code})`,
    exampleName: `MOD${code}.A2022001.h12v11.061.2022034232400_sur_refl_b01.tif`,
    revisitDays,
    note: MODIS_NOTE,
    namings: modis("MOD|MYD", code, { ...layers, [state]: "state", [`${state}_1`]: "state" }),
    reflectance: { scale: 0.0001, offset: 0, fill: -28672, types: ["int16"] },
    quality: [MOD09_STATE],
  };
}

function harmonised(sensor: string, bands: string[]): Naming[] {
  const layers = { ...spectral("B", bands), Fmask: "fmask" };
  const granule: Naming = {
    pattern: String.raw`(?<id>HLS\.(?<platform>${sensor})\.T(?<place>\d\d[A-Z]{3})\.${ORDINAL_DATE}T(?<time>\d{6})\.v(?<version>2\.\d))\.(?<layer>.+)`,
    layers,
    name: "{id}",
    version: "{version}",
  };
  return [granule, ...appeears(`HLS(?<platform>${sensor})`, layers)];
}

const C2_QA = { QA_PIXEL: "qa_pixel", QA_RADSAT: "qa_radsat" };
const C2_TM = { ...spectral("SR_B", TM_BANDS), ...C2_QA };
const C2_OLI = { ...spectral("SR_B", OLI_BANDS), ...C2_QA };
const ESPA_TM = { ...spectral("sr_band", TM_BANDS), cfmask: "cfmask", pixel_qa: "pixel_qa" };
const ESPA_OLI = { ...spectral("sr_band", OLI_BANDS), cfmask: "cfmask", pixel_qa: "pixel_qa" };
const SENTINEL = { ...spectral("B", ["02", "03", "04", "08", "11", "12"]), SCL: "scl" };
const SENTINEL_FINEST = {
  ...spectral("B", ["02_10m", "03_10m", "04_10m", "08_10m", "11_20m", "12_20m"]),
  SCL_20m: "scl",
};
const SENTINEL_BASELINE = String.raw`(?:^|[/_])N(?<baseline>0\d{3})(?:$|[/_.])`;

/** Every product that is recognised from its file names. Bits, bands and scales are those of the providers' guides. */
export const PRODUCTS: Product[] = [
  {
    id: "landsat-c2",
    title: "Landsat Collection 2 Level-2",
    exampleName: "LC08_L2SP_127045_20200601_20200608_02_T1_SR_B4.TIF",
    revisitDays: 16,
    namings: [
      landsatCollection("LC08|LC09|LO08|LO09", "L2S[PR]", "02", C2_OLI),
      landsatCollection("LT04|LT05|LE07", "L2S[PR]", "02", C2_TM),
      ...appeears("L0(?<satellite>[89])", C2_OLI, "LC0{satellite}"),
      ...appeears("L07", C2_TM, "LE07"),
      ...appeears("L0(?<satellite>[45])", C2_TM, "LT0{satellite}"),
    ],
    reflectance: { scale: 0.0000275, offset: -0.2, fill: 0, types: ["uint16"] },
    quality: [
      // Bit 6, "clear", is no mask: shadows carry it. A value of 0 is padding, since fill is 1.
      { role: "qa_pixel", wide: true, tests: [{ noneOf: [0] }, unset(0, 5), unset(7)] },
      { role: "qa_radsat", optional: true, platforms: ["LC08", "LC09", "LO08", "LO09"], tests: [unset(3, 4)] },
      { role: "qa_radsat", optional: true, platforms: ["LT04", "LT05", "LE07"], tests: [unset(2, 3)] },
    ],
  },
  {
    id: "landsat-espa",
    title: "Landsat surface reflectance from ESPA, before Collection 2",
    exampleName: "LE70460272000029EDC00_sr_band3.tif",
    revisitDays: 16,
    namings: [
      landsatScene("[TE]", "[457]", ESPA_TM),
      landsatScene("[CO]", "8", ESPA_OLI),
      landsatCollection("LT04|LT05|LE07", "L1(?:TP|GT|GS)", "01", ESPA_TM),
      landsatCollection("LC08|LO08", "L1(?:TP|GT|GS)", "01", ESPA_OLI),
    ],
    reflectance: { scale: 0.0001, offset: 0, fill: -9999, types: ["int16", "uint16"] },
    quality: [
      { role: "cfmask", tests: [{ oneOf: [0] }] },
      // Of fill, clear, water, shadow, snow and cloud, only clear is set; no sure cirrus; not hidden by terrain.
      {
        role: "pixel_qa",
        standsInFor: "cfmask",
        tests: [{ bits: [0, 5], oneOf: [2] }, { bits: [8, 9], noneOf: [3] }, unset(10)],
      },
    ],
  },
  {
    id: "mcd43a4",
    title: "MODIS nadir reflectance, 500 m, daily (MCD43A4)",
    exampleName: "MCD43A4.A2017006.h21v11.006.2017018074804_B01.TIF",
    revisitDays: 1,
    note: MODIS_NOTE,
    namings: modis("MCD", "43A4", {
      ...spectral("B0", MODIS_BANDS),
      ...spectral("Nadir_Reflectance_Band", MODIS_BANDS),
      B01qa: "red_quality",
      B02qa: "nir_quality",
      BRDF_Albedo_Band_Mandatory_Quality_Band1: "red_quality",
      BRDF_Albedo_Band_Mandatory_Quality_Band2: "nir_quality",
    }),
    reflectance: { scale: 0.0001, offset: 0, fill: 32767, types: ["int16", "uint16"] },
    quality: [
      { role: "red_quality", tests: [{ oneOf: [0, 1] }] },
      { role: "nir_quality", tests: [{ oneOf: [0, 1] }] },
    ],
  },
  vegetationIndex("13Q1", "250 m, 16 days", "250m_16_days", 16),
  vegetationIndex("13A1", "500 m, 16 days", "500m_16_days", 16),
  vegetationIndex("13A2", "1 km, 16 days", "1_km_16_days", 16),
  vegetationIndex("13A3", "1 km, monthly", "1_km_monthly", 31),
  surfaceReflectance("09A1", "500 m, 8 days", "sur_refl_state_500m", 8),
  surfaceReflectance("09Q1", "250 m, 8 days", "sur_refl_state_250m", 8),
  surfaceReflectance("09GA", "500 m, daily", "state_1km", 1),
  {
    id: "hls",
    title: "Harmonized Landsat and Sentinel-2, version 2",
    exampleName: "HLS.S30.T10TEK.2021142T185921.v2.0.B04.tif",
    revisitDays: 5,
    namings: [
      ...harmonised("L30", ["02", "03", "04", "05", "06", "07"]),
      // The narrow near infrared is the one that matches Landsat's. B05 is red edge here.
      ...harmonised("S30", ["02", "03", "04", "8A", "11", "12"]),
    ],
    reflectance: { scale: 0.0001, offset: 0, fill: -9999, types: ["int16", "uint16"] },
    // Cloud, its edge, shadow, snow and water. Fill, 255, has them all.
    quality: [{ role: "fmask", tests: [unset(1, 5)] }],
  },
  {
    id: "sentinel-2",
    title: "Sentinel-2 Level-2A",
    exampleName: "T48QWJ_20220601T032521_B04_10m.tif",
    revisitDays: 5,
    namings: [
      {
        pattern: String.raw`(?:L2A_)?(?<id>T(?<place>\d\d[A-Z]{3})_${DATE}T\d{6})_(?<layer>.+)`,
        folders: [
          String.raw`(?<platform>S2[A-D])_MSIL2A_\w{15}_[^/]{0,30}_(?<processed>\d{8}T\d{6})`,
          SENTINEL_BASELINE,
        ],
        layers: SENTINEL_FINEST,
        name: "{platform}_{id}_{baseline}_{processed}",
        version: "{baseline}.{processed}",
      },
      {
        // Earth Search names the folder, and not the file.
        pattern: String.raw`(?<layer>B\d\d|SCL)`,
        folders: [
          String.raw`(?<id>(?<platform>S2[A-D])_T?(?<place>\d\d?[A-Z]{3})_${DATE}(?:T\d{6}|_(?<sequence>\d\d?))_L2A)$`,
          SENTINEL_BASELINE,
        ],
        layers: SENTINEL,
        name: "{id}",
        version: "{sequence}",
      },
    ],
    reflectance: { scale: 0.0001, offset: 0, fill: 0, types: ["uint16"] },
    baselineOffset: { from: 4, offset: -0.1 },
    // Vegetation, bare ground, unclassified.
    quality: [{ role: "scl", tests: [{ oneOf: [4, 5, 7] }] }],
  },
];

export function productOf(holder: { product: string; definition: Product | null }): Product {
  const product = holder.definition ?? PRODUCTS.find((known) => known.id === holder.product);
  if (!product) {
    throw new InputError(`This Leafwatch does not know the product "${holder.product}": upgrade it.`);
  }
  return product;
}
