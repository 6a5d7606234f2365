/** (nir − swir) ÷ (nir + swir): NBR with the 2.2 µm band, or NDMI where there is only the 1.6 µm one. */
export const SWIR_INDICES = ["nbr", "ndmi"] as const;
export type SwirIndex = (typeof SWIR_INDICES)[number];

export function isSwirIndex(name: string): name is SwirIndex {
  return SWIR_INDICES.some((index) => index === name);
}

/**
 * What the bands beyond NDVI show of a window, row by row. Values are × `NDVI_SCALE`, or `NO_DATA` where the band is
 * missing or bad, and wherever the NDVI is.
 */
export interface Infrared {
  /** Which index `swir` holds. Undefined if there is no short-wave band. */
  index: SwirIndex | undefined;
  swir: Int16Array;
  /** Near-infrared reflectance. */
  nir: Int16Array;
}
