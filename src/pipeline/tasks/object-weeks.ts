import { NDVI_SCALE, NO_DATA } from "../../core/raster/ndvi.ts";
import { decodeRuns } from "../../core/raster/zone-masks.ts";
import type { Slice } from "../../store/pack.ts";
import type { TileStore } from "../../store/store.ts";
import { readComposites } from "./composites.ts";

export interface ObjectWeeksInput {
  /** The object's runs, in their stored form. */
  pixels: Uint8Array;
  tilePixels: number;
  /** Each week's observations of the tile. */
  weeks: Slice[][];
}

/** For each week, the mean of its composite over an object's clear pixels, and their number. */
export async function objectWeeks(
  input: ObjectWeeksInput,
  store: TileStore,
): Promise<{ mean: number; pixels: number }[]> {
  const runs = decodeRuns(input.pixels);
  const weeks = [];
  for await (const { composite } of readComposites(store, input.weeks, input.tilePixels)) {
    let sum = 0;
    let pixels = 0;
    for (let at = 0; at < runs.length; at += 2) {
      for (const value of composite.subarray(runs[at], runs[at] + runs[at + 1])) {
        sum += value === NO_DATA ? 0 : value;
        pixels += value === NO_DATA ? 0 : 1;
      }
    }
    weeks.push({ mean: sum / pixels / NDVI_SCALE, pixels });
  }
  return weeks;
}
