/** NDVI is kept as whole ten-thousandths, so that sums are exact and their order cannot change a digit. */
export const NDVI_SCALE = 10_000;

/** A pixel with no clear observation, or outside the region. */
export const NO_DATA = -32_768;

/** NDVI × `NDVI_SCALE` or `NO_DATA`, row by row over a window. */
export type NdviPixels = Int16Array;

export function emptyPixels(count: number): NdviPixels {
  return new Int16Array(count).fill(NO_DATA);
}
