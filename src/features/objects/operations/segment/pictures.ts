import { writeFile } from "node:fs/promises";
import type { Window } from "../../../../core/geo/grid.ts";
import { countPoints } from "../../../../core/learn/kmeans.ts";
import { type Clusters, clusterPixels } from "../../../../core/objects/clusters.ts";
import type { Image } from "../../../../core/objects/image.ts";
import { colourOf, type Display, drawOutlines, paintClasses, paintImage } from "../../../../core/objects/preview.ts";
import type { Colour } from "../../../../core/raster/palette.ts";
import type { BandStack } from "../../../../io/imagery/band-stack.ts";
import { openRaster } from "../../../../io/imagery/raster.ts";
import { type GeoTiffLayout, writeGeoTiff } from "../../../../io/imagery/write/geotiff.ts";
import { encodePng } from "../../../../io/imagery/write/png.ts";
import { stripsOf } from "./survey.ts";

/** A larger image is shown by its middle. Shrunk, it would be all outlines. */
const MOST_SHOWN = 4096;

/** A smaller image is enlarged by a whole number up to about this size, so that the outlines do not hide it. */
const ENLARGED_TO = 1800;
const MOST_ZOOM = 8;

export function shownWindow(whole: Window): Window {
  const width = Math.min(whole.width, MOST_SHOWN);
  const height = Math.min(whole.height, MOST_SHOWN);
  return { column: (whole.width - width) >> 1, row: (whole.height - height) >> 1, width, height };
}

/** Of a single band, in which 0 is no data. */
export function layoutFor({ grid, whole }: BandStack, type: GeoTiffLayout["type"]): GeoTiffLayout {
  return grid ? { grid, type, noData: 0 } : { width: whole.width, height: whole.height, type, noData: 0 };
}

async function paintShown(stack: BandStack, paint: (image: Image, window: Window) => Uint8Array): Promise<Uint8Array> {
  const shown = shownWindow(stack.whole);
  const rgba = new Uint8Array(4 * shown.width * shown.height);
  for (const strip of stripsOf(shown)) {
    rgba.set(paint((await stack.read(strip))(strip), strip), 4 * shown.width * (strip.row - shown.row));
  }
  return rgba;
}

export async function writePreview(path: string, stack: BandStack, display: Display, labelPath: string): Promise<void> {
  const shown = shownWindow(stack.whole);
  const { width, height } = shown;
  const raster = await openRaster({ href: labelPath });
  const labels = await raster.readWindow(0, shown).finally(raster.close);
  const rgba = await paintShown(stack, (image) => paintImage(image, display));
  const zoom = Math.min(MOST_ZOOM, Math.floor(ENLARGED_TO / Math.max(width, height))) || 1;
  await writeFile(path, encodePng(width * zoom, height * zoom, drawOutlines(rgba, labels, width, zoom)));
}

/** Indexed by cluster, from 1. */
export function paletteOf({ centres, weights }: Clusters, display: Display): Colour[] {
  const colours = Array.from({ length: countPoints(centres) }, (_, centre) =>
    colourOf(display, (band) => centres.values[centre * centres.dimensions + band] / weights[band]),
  );
  return [[0, 0, 0], ...colours];
}

export async function writeRepainted(
  path: string,
  stack: BandStack,
  clusters: Clusters,
  palette: Colour[],
): Promise<void> {
  const { width, height } = shownWindow(stack.whole);
  const rgba = await paintShown(stack, (image, window) =>
    paintClasses(clusterPixels(image, window, clusters), palette),
  );
  await writeFile(path, encodePng(width, height, rgba));
}

export function writeClusterMap(path: string, stack: BandStack, clusters: Clusters, palette: Colour[]): Promise<void> {
  let crop: (part: Window) => Image;
  return writeGeoTiff(path, { ...layoutFor(stack, "uint8"), palette, descriptions: ["cluster"] }, async (window) => {
    if (window.column === 0) {
      crop = await stack.read({ ...window, width: stack.whole.width });
    }
    return clusterPixels(crop(window), window, clusters);
  });
}
