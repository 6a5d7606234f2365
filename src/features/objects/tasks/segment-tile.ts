import type { Box, Position, Shape } from "../../../core/geo/geometry.ts";
import { type Grid, type Tile, tileWindow, type Window } from "../../../core/geo/grid.ts";
import { mapPosition } from "../../../core/geo/pixel-space.ts";
import { clampingTransformer, longitudeNear, WGS84 } from "../../../core/geo/projection.ts";
import { boxOfShape } from "../../../core/geo/shape.ts";
import { describeObject } from "../../../core/objects/describe.ts";
import { spectraOf } from "../../../core/objects/features.ts";
import { runsOfSegments } from "../../../core/objects/image.ts";
import {
  addView,
  emptyMosaic,
  isComplete,
  type Mosaic,
  mainView,
  mosaicBand,
  segmentMosaic,
  viewsIn,
} from "../../../core/objects/mosaic.ts";
import type { Product } from "../../../core/products/product.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { countRuns, rowsOfRuns } from "../../../core/raster/runs.ts";
import { decodeTile } from "../../../core/raster/tile-codec.ts";
import { decodeRuns, encodeRuns } from "../../../core/raster/zone-masks.ts";
import { roundTo } from "../../../core/rounding.ts";
import { readSlice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { liesElsewhere } from "../../ingest/tasks/remote.ts";
import { type NewObject, type Segmentation, type View, viewsDigest } from "../sql/object-writes.ts";
import { readViewBands, type ViewBands, type ViewPlace } from "./view-bands.ts";

export interface TileInput {
  product: Product;
  grid: Grid;
  tile: Tile;
  watched: Uint8Array;
  /** The best first. */
  views: View[];
  /** The digest of the views that the stored objects came from. */
  chosen: string | null;
}

export interface SegmentedTile extends Segmentation {
  /** A fault that cost it bands, and may pass. */
  transientError?: string;
  /** The remote granules that lack a band for a transient fault or a denial. */
  retryable: number[];
}

interface StoredView extends View {
  ndvi: NdviPixels;
}

/** As outlines have them: about a centimetre. */
const DEGREE_DECIMALS = 7;

/** It reads views only until the mosaic is complete, which is mostly after the first. */
async function compose<Some extends View>(
  { grid, tile, watched }: ViewPlace,
  views: Some[],
  read: (view: Some) => NdviPixels | Promise<NdviPixels>,
): Promise<{ mosaic: Mosaic; used: (Some & StoredView)[] }> {
  const { width, height } = tileWindow(grid, tile);
  const mosaic = emptyMosaic(width * height, countRuns(watched));
  const used: (Some & StoredView)[] = [];
  for (const view of views) {
    const ndvi = isComplete(mosaic) ? undefined : await read(view);
    if (ndvi && addView(mosaic, ndvi)) {
      used.push({ ...view, ndvi });
    }
  }
  return { mosaic, used };
}

function meetsAnotherTile(grid: Grid, window: Window, runs: number[]): boolean {
  return [...rowsOfRuns(runs, window.width)].some(
    ([row, column, length]) =>
      (row === 0 && window.row > 0) ||
      (column === 0 && window.column > 0) ||
      (row === window.height - 1 && window.row + window.height < grid.height) ||
      (column + length === window.width && window.column + window.width < grid.width),
  );
}

function placeOf(
  grid: Grid,
  inside: Position,
  outline: Shape,
): Pick<NewObject, "longitude" | "latitude" | "west" | "south" | "east" | "north"> {
  const [x, y] = clampingTransformer(grid.crs, WGS84)(mapPosition(grid, inside));
  const longitude = roundTo(longitudeNear(x, 0), DEGREE_DECIMALS);
  const latitude = roundTo(y, DEGREE_DECIMALS);
  const [west, south, east, north]: Box =
    outline.length > 0 ? boxOfShape(outline) : [longitude, latitude, longitude, latitude];
  return { longitude, latitude, west, south, east, north };
}

function objectsOf(
  { grid, tile }: ViewPlace,
  mosaic: Mosaic,
  views: (View & ViewBands)[],
  names: string[],
): NewObject[] {
  const window = tileWindow(grid, tile);
  const values = names.map((name) =>
    mosaicBand(
      mosaic,
      views.map((view) => view.bands.get(name) as Float32Array),
    ),
  );
  const setting = { window, grid, spectra: spectraOf(names, values, mosaic.ndvi) };
  return runsOfSegments(segmentMosaic(mosaic, window.width, names, values), window.width).map((runs, at) => {
    const { features, outline, inside, areaHa } = describeObject(setting, runs);
    const days = viewsIn(mosaic, runs).map((view) => views[view].granule.day);
    return {
      number: at + 1,
      day: views[mainView(mosaic, runs)].granule.day,
      lastDay: days.sort()[days.length - 1],
      areaHa: areaHa as number,
      ...placeOf(grid, inside, outline),
      cut: meetsAnotherTile(grid, window, runs),
      features,
      pixels: encodeRuns(Uint32Array.from(runs)).slice(),
      outline: JSON.stringify(outline),
    };
  });
}

/** A tile's objects of one year. Undefined if the views that it chooses are those that it chose before. */
export async function segmentTile(input: TileInput, store: TileStore): Promise<SegmentedTile | undefined> {
  const place = { ...input, watched: decodeRuns(input.watched) };
  const { width, height } = tileWindow(input.grid, input.tile);
  const { used: chosen } = await compose(place, input.views, async ({ slice }) =>
    decodeTile(await readSlice(store, slice), new Int16Array(width * height)),
  );
  if (viewsDigest(chosen) === input.chosen) {
    return undefined;
  }
  const read = await Promise.all(
    chosen.map(async (view) => ({ ...view, ...(await readViewBands(place, view.granule, view.ndvi)) })),
  );
  // The best view decides the bands. A gap is better left than filled at the cost of a band for the whole tile.
  const bands = [...read[0].bands.keys()];
  const whole = read.filter((view) => bands.every((name) => view.bands.has(name)));
  const { mosaic, used } = await compose(place, whole, (view) => view.ndvi);
  const faults = read.flatMap((view) => view.faults);
  return {
    chosen: viewsDigest(chosen),
    granules: used.map((view) => view.granule.name),
    bands,
    note: faults.at(0)?.cause ?? null,
    transientError: faults.find((fault) => fault.kind === "transient")?.cause,
    retryable: read
      .filter(
        (view) => liesElsewhere(view.granule) && view.faults.some((one) => one.kind === "transient" || one.denied),
      )
      .map((view) => view.granuleId),
    objects: objectsOf(place, mosaic, used, bands),
  };
}
