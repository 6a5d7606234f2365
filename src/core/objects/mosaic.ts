/** A year's picture of a tile: its best view, with the gaps filled from the next best. */
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../raster/ndvi.ts";
import { growRegions } from "./grow.ts";
import type { Segments } from "./image.ts";
import { STRETCHED_RANGE } from "./stretch.ts";

/** Every view costs a read of its source files. */
const MOST_VIEWS = 4;

/** A further view must add this share of the region's pixels in the tile. */
const LEAST_GAIN = 0.01;

/**
 * The usual spread of each band over land, in reflectance or NDVI. Fixed figures keep years and tiles comparable,
 * where a stretch would blow up the noise of a tile that is all forest.
 */
const SPREADS: Record<string, number> = { blue: 0.1, green: 0.12, red: 0.15, nir: 0.35, ndvi: 0.7 };

/** On Landsat this parts fields and stands of a few hectares. */
const CRITERION = { scale: 11, shape: 0.3, compactness: 0.5 };

export interface Mosaic {
  /** For each pixel, the view that it comes from, counted from 1. 0 is none. */
  sources: Uint8Array;
  ndvi: Float32Array;
  views: number;
  /** The region's pixels in the tile, and those of them that no view has filled. */
  wanted: number;
  missing: number;
}

export function emptyMosaic(pixelCount: number, wanted: number): Mosaic {
  const ndvi = new Float32Array(pixelCount).fill(Number.NaN);
  return { sources: new Uint8Array(pixelCount), ndvi, views: 0, wanted, missing: wanted };
}

export function isComplete({ views, wanted, missing }: Mosaic): boolean {
  return views >= MOST_VIEWS || missing < LEAST_GAIN * wanted;
}

/** Fills gaps from a view, if it adds enough. Says whether it did. */
export function addView(mosaic: Mosaic, view: NdviPixels): boolean {
  const { sources, ndvi } = mosaic;
  let gain = 0;
  for (let pixel = 0; pixel < view.length; pixel++) {
    gain += sources[pixel] === 0 && view[pixel] !== NO_DATA ? 1 : 0;
  }
  if (mosaic.views > 0 && gain < LEAST_GAIN * mosaic.wanted) {
    return false;
  }
  mosaic.views++;
  mosaic.missing -= gain;
  for (let pixel = 0; pixel < view.length; pixel++) {
    if (sources[pixel] === 0 && view[pixel] !== NO_DATA) {
      sources[pixel] = mosaic.views;
      ndvi[pixel] = view[pixel] / NDVI_SCALE;
    }
  }
  return true;
}

/** One band of the mosaic, from that band of each of its views. */
export function mosaicBand({ sources }: Mosaic, views: Float32Array[]): Float32Array {
  return views[0].map((_, pixel) => (sources[pixel] > 0 ? views[sources[pixel] - 1][pixel] : Number.NaN));
}

/** The view, counted from 0, that gave most of these pixels. */
export function mainView({ sources, views }: Mosaic, runs: number[]): number {
  const counts = new Array<number>(views).fill(0);
  for (let at = 0; at < runs.length; at += 2) {
    for (let pixel = runs[at]; pixel < runs[at] + runs[at + 1]; pixel++) {
      counts[sources[pixel] - 1]++;
    }
  }
  return counts.indexOf(Math.max(...counts));
}

/** The views that gave any of the runs' pixels, counted from 0. */
export function viewsIn({ sources }: Mosaic, runs: number[]): number[] {
  const seen = new Set<number>();
  for (let at = 0; at < runs.length; at += 2) {
    for (let pixel = runs[at]; pixel < runs[at] + runs[at + 1]; pixel++) {
      seen.add(sources[pixel] - 1);
    }
  }
  return [...seen];
}

export function segmentMosaic({ ndvi }: Mosaic, width: number, names: string[], values: Float32Array[]): Segments {
  // A clear pixel may still lack blue or green, which NDVI does not need.
  const filled = values.map((band) => band.map((value) => (Number.isFinite(value) ? value : 0)));
  const weights = ["ndvi", ...names].map((name) => STRETCHED_RANGE / SPREADS[name] / (names.length + 1));
  return growRegions({ width, height: ndvi.length / width, bands: [ndvi, ...filled] }, { ...CRITERION, weights });
}
