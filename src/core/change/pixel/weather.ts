/** Whether the move of the whole tile can explain a pixel's own. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import type { InfraredState } from "./infrared.ts";
import { indexOf, PER_NIR, swirReflectance } from "./infrared-state.ts";
import { MONTHS } from "./month.ts";

/** A pixel's move and threshold, its tile's move the same way, and the most of that which haze or drought can cause. */
export interface Move {
  own: number;
  threshold: number;
  tile: number;
  largest: number;
}

/** Thin soils and young stands feel a drought up to this many times as much as the tile's median pixel, and grass more. */
const REACH = 3;
const OPEN_GROUND_REACH = 8;

/** A tile that drops by more than this many times `largest` has burned or been cleared, unless it is grass. */
const MOST_TILE_MOVES = 2.5;

/** A forest that loses more NBR than this has lost its leaves or its trees, whatever the weather. */
export const MOST_FOREST_DROP = 0.3;

/** Tree crowns are dark in the short-wave infrared. Of the labelled forests 19 in 20 were under this, and few fields. */
const OPEN_GROUND_SWIR = { nbr: 0.085, ndmi: 0.2 };

/** Missed cloud brightens a forest's wet season, but its clearest month is still under this. Hardly any field's is. */
const CANOPY_SWIR = { nbr: 0.06, ndmi: 0.14 };

const PER_NDVI = 1 / NDVI_SCALE;

/** Whether the pixel is usually grass, crop or bare at this time of year. It must have a short-wave baseline. */
export function isOpenGround(infrared: InfraredState, pixel: number): boolean {
  const { level, weight } = infrared.seasons;
  const { nir } = infrared;
  const index = indexOf(infrared);
  if (swirReflectance(infrared.usualNir[pixel], infrared.baseline[pixel] * PER_NDVI) <= OPEN_GROUND_SWIR[index]) {
    return false;
  }
  const canopy = CANOPY_SWIR[index];
  for (let at = pixel * MONTHS; at < (pixel + 1) * MONTHS; at++) {
    if (weight[at] > 0 && swirReflectance(nir[at] * PER_NIR, level[at] * PER_NDVI) < canopy) {
      return false;
    }
  }
  return true;
}

export function isWeather({ own, threshold, tile, largest }: Move, onOpenGround: boolean): boolean {
  return onOpenGround
    ? own < threshold + OPEN_GROUND_REACH * Math.max(0, tile)
    : own < threshold + REACH * clamp(tile, 0, largest) && tile < MOST_TILE_MOVES * largest;
}
