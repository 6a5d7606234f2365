/** Writes a view of a layer as a file. */
import { type Grid, type Tile, tileAt, tileWindow } from "../../../core/geo/grid.ts";
import { rampOf, titleOf } from "../../../core/raster/map-style.ts";
import { emptyPixels, NDVI_SCALE, NO_DATA } from "../../../core/raster/ndvi.ts";
import { DATE_RAMP, paint } from "../../../core/raster/palette.ts";
import { dayFromNumber } from "../../../core/week.ts";
import { type GeoTiffLayout, writeGeoTiff } from "../../../io/imagery/write/geotiff.ts";
import { encodePng } from "../../../io/imagery/write/png.ts";
import { writeWhole } from "../../../io/output-file.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import type { View } from "../sql/tile-inputs.ts";

/** A view of a layer, to be read a tile at a time. */
export interface Picture {
  layer: GriddedLayer;
  view: View;
  tiles: Tile[];
  read(tile: Tile): Promise<Int16Array | undefined>;
}

/** Every GIS takes it, which is not so of NaN. */
const FLOAT_NO_DATA = -9999;

/** A larger region is thinned to fit. The GeoTIFF always has every pixel. */
const LONGEST_PNG_SIDE = 4096;

/** Such as 20030421, which reads as a date in any GIS and sorts as one. */
function datesAsDigits(days: Int16Array): Int32Array {
  const digits = new Map([...new Set(days)].map((day) => [day, Number(dayFromNumber(day).replaceAll("-", ""))]));
  return Int32Array.from(days, (day) => (day === NO_DATA ? 0 : (digits.get(day) as number)));
}

function inNdviUnits(values: Int16Array): Float32Array {
  const floats = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) {
    floats[at] = values[at] === NO_DATA ? FLOAT_NO_DATA : values[at] / NDVI_SCALE;
  }
  return floats;
}

export async function writePictureAsGeoTiff({ layer, view, tiles, read }: Picture, path: string): Promise<void> {
  const isDates = view.kind === "change";
  const watched = new Set(tiles);
  const layout: GeoTiffLayout = {
    grid: layer.grid,
    type: isDates ? "int32" : "float32",
    noData: isDates ? 0 : FLOAT_NO_DATA,
    descriptions: [isDates ? `${titleOf(view)} (YYYYMMDD)` : titleOf(view)],
    metadata: { REGION: layer.regionName, PRODUCT: layer.product, FROM: view.from, TO: view.to },
  };
  await writeGeoTiff(path, layout, async (window) => {
    const tile = tileAt(layer.grid, window.column, window.row);
    const values = watched.has(tile) ? await read(tile) : undefined;
    return values && (isDates ? datesAsDigits(values) : inNdviUnits(values));
  });
}

/** Copies every `step`th pixel of a tile into the whole picture. */
function placeTile(grid: Grid, tile: Tile, values: Int16Array, step: number, whole: Int16Array): void {
  const { column, row, width, height } = tileWindow(grid, tile);
  const across = Math.ceil(grid.width / step);
  for (let y = Math.ceil(row / step); y * step < row + height; y++) {
    for (let x = Math.ceil(column / step); x * step < column + width; x++) {
      whole[y * across + x] = values[(y * step - row) * width + x * step - column];
    }
  }
}

function paintDates(days: Int16Array): Uint8Array {
  const seen = [...new Set(days)].filter((day) => day !== NO_DATA);
  const first = Math.min(...seen);
  const span = Math.max(1, Math.max(...seen) - first);
  return paint(
    days.map((day) => (day === NO_DATA ? day : ((day - first) / span) * NDVI_SCALE)),
    DATE_RAMP,
  );
}

export async function writePictureAsPng({ layer: { grid }, view, tiles, read }: Picture, path: string): Promise<void> {
  const step = Math.ceil(Math.max(grid.width, grid.height) / LONGEST_PNG_SIDE);
  const width = Math.ceil(grid.width / step);
  const height = Math.ceil(grid.height / step);
  const whole = emptyPixels(width * height);
  for (const tile of tiles) {
    const values = await read(tile);
    if (values) {
      placeTile(grid, tile, values, step, whole);
    }
  }
  const colours = view.kind === "change" ? paintDates(whole) : paint(whole, rampOf(view));
  await writeWhole(path, encodePng(width, height, colours));
}
