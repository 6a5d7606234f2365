import { PRODUCTS } from "../../core/products/table.ts";
import { isRemote } from "../net/url.ts";

/** Collections on Microsoft's Planetary Computer, which needs no account. */
export interface Preset {
  /** What the user types. */
  name: string;
  title: string;
  resolution: string;
  /** What a user should know on choosing it. */
  note: string;
  product: string;
  collections: string[];
}

const MODIS_NOTE = PRODUCTS.find(({ id }) => id === "mcd43a4")?.note ?? "";

export const PRESETS: Preset[] = [
  {
    name: "landsat",
    title: "Landsat 4 to 9",
    resolution: "30 m",
    note: "A pass every 8 to 16 days, since 1982.",
    product: "landsat-c2",
    collections: ["landsat-c2-l2"],
  },
  {
    name: "sentinel-2",
    title: "Sentinel-2",
    resolution: "10 m",
    note: "A pass every 5 days. Best for small fields, with nine times the pixels of Landsat.",
    product: "sentinel-2",
    collections: ["sentinel-2-l2a"],
  },
  {
    name: "hls",
    title: "Harmonized Landsat and Sentinel-2",
    resolution: "30 m",
    note: "Both missions in one layer, so the most passes at 30 m. Best where it is often cloudy.",
    product: "hls",
    collections: ["hls2-l30", "hls2-s30"],
  },
  {
    name: "modis",
    title: "MODIS daily reflectance (MCD43A4)",
    resolution: "500 m",
    note: MODIS_NOTE,
    product: "mcd43a4",
    collections: ["modis-43A4-061"],
  },
  {
    name: "modis-vi",
    title: "MODIS 16-day NDVI (MOD13Q1, MYD13Q1)",
    resolution: "250 m",
    note: MODIS_NOTE,
    product: "mod13q1",
    collections: ["modis-13Q1-061"],
  },
];

export function presetNamed(name: string): Preset | undefined {
  return PRESETS.find((preset) => preset.name === name);
}

export function isRemoteSource(location: string): boolean {
  return isRemote(location) || presetNamed(location) !== undefined;
}
