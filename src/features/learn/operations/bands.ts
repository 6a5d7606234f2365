/** The bands of one or more GeoTIFFs, read as the columns of one table of pixels. */
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { InputError, UsageError } from "../../../core/errors.ts";
import type { Grid, Window } from "../../../core/geo/grid.ts";
import { placeWindow } from "../../../core/geo/resample.ts";
import type { Runs } from "../../../core/raster/runs.ts";
import { quoteList } from "../../../core/wording.ts";
import { openRaster, type Raster } from "../../../io/imagery/raster.ts";
import { isFolder } from "../../../io/output-file.ts";
import { bandNames, numberedBand, TIFF_NAME } from "./band-names.ts";

/** A band of an open file, counted from 0. */
interface Plane {
  raster: Raster;
  band: number;
}

export interface Band extends Plane {
  name: string;
  grid: Grid;
  mask?: Plane;
}

/** A band of labels would give the answers away, and one of flags measures nothing. */
const NOT_IMAGERY = /label|class|truth|mask|(?:^|_)qa(?:_|$)/i;

/** A folder stands for its TIFFs, or for just those that are named as bands, if some are. */
export async function bandFiles(inputs: string[], notes: string[]): Promise<string[]> {
  const [folder] = inputs;
  if (inputs.length > 1 || !(await isFolder(folder))) {
    return inputs;
  }
  const tiffs = (await readdir(folder)).filter((name) => TIFF_NAME.test(name) && !name.startsWith("."));
  if (tiffs.length === 0) {
    throw new InputError(`${folder} holds no GeoTIFF. Give the band files, or the folder that they lie in.`);
  }
  const others = tiffs.some(numberedBand) ? tiffs.filter((name) => !numberedBand(name)) : [];
  if (others.length > 0) {
    notes.push(`Left out, as not named like a band: ${quoteList(others)}. To use them, list the files one by one.`);
  }
  const bands = tiffs.filter((name) => !others.includes(name));
  return bands.sort(new Intl.Collator("en", { numeric: true }).compare).map((name) => join(folder, name));
}

async function bandsOf(raster: Raster): Promise<Omit<Band, "name">[]> {
  const { grid } = raster;
  if (!grid) {
    throw new InputError(raster.whyNoGrid);
  }
  const mask = await raster.mask();
  const count = raster.bandCount - Number(mask?.raster === raster);
  return Array.from({ length: count }, (_, band) => ({ raster, band, grid, mask }));
}

/** Opens the files for as long as `use` runs. `given` names their bands in order, in place of the files' names. */
export async function withBands<Result>(
  paths: string[],
  given: string[] | undefined,
  use: (bands: Band[]) => Promise<Result>,
): Promise<Result> {
  const rasters: Raster[] = [];
  try {
    for (const href of paths) {
      rasters.push(await openRaster({ href }));
    }
    const files = await Promise.all(rasters.map(bandsOf));
    const found = bandNames(files.map((bands, file) => ({ path: paths[file], bandCount: bands.length })));
    const names = given ?? found;
    if (names.length !== found.length || new Set(names).size < names.length) {
      throw new UsageError(`Give --bands a different name for each of the ${found.length} bands: ${quoteList(found)}.`);
    }
    return await use(files.flat().map((band, at) => ({ ...band, name: names[at] })));
  } finally {
    await Promise.all(rasters.map((raster) => raster.close()));
  }
}

/** Leaves out the files that look like labels or flags. */
export function imageryBands(bands: Band[], notes: string[]): Band[] {
  const doubtful = bands.filter(({ name }) => NOT_IMAGERY.test(name)).map(({ name }) => name);
  if (doubtful.length === 0 || doubtful.length === bands.length) {
    return bands;
  }
  notes.push(`Not used as features (labels or flags): ${quoteList(doubtful)}. To use them, rename them with --bands.`);
  return bands.filter(({ name }) => !doubtful.includes(name));
}

/** The model's bands, in its order. */
export function modelBands(bands: Band[], columns: string[]): Band[] {
  const named = (column: string): Band | undefined =>
    bands.find(({ name }) => name === column) ?? bands.find(({ name }) => name.toLowerCase() === column.toLowerCase());
  const lacking = columns.filter((column) => !named(column));
  if (lacking.length > 0) {
    throw new InputError(
      `The model needs bands that are not there: ${quoteList(lacking)}. ` +
        `The files hold ${quoteList(bands.map(({ name }) => name))}. Add the files, or name their bands in order with --bands.`,
    );
  }
  return columns.map((column) => named(column) as Band);
}

async function readBand(
  { raster, band, mask, grid: own }: Band,
  grid: Grid,
  window: Window,
  wanted: Runs,
): Promise<Float64Array> {
  const placement = placeWindow(grid, window, own);
  const { values, runs } = await raster.sample(band, placement, wanted);
  const opacity = (await mask?.raster.sample(mask.band, placement, wanted))?.values;
  const column = new Float64Array(window.width * window.height).fill(Number.NaN);
  for (let run = 0; run < runs.length; run += 2) {
    for (let pixel = runs[run]; pixel < runs[run] + runs[run + 1]; pixel++) {
      if (values[pixel] !== raster.noData && opacity?.[pixel] !== 0 && Number.isFinite(values[pixel])) {
        column[pixel] = values[pixel];
      }
    }
  }
  return column;
}

/**
 * A column for each band over a window of any grid, by nearest neighbour. A pixel that is not wanted, or that lacks a
 * band, is NaN in all of them. So is one that is 0 in each of several bands that name no nodata: scenes are padded so.
 */
export async function readPixels(bands: Band[], grid: Grid, window: Window, wanted?: Runs): Promise<Float64Array[]> {
  const pixels = window.width * window.height;
  const columns: Float64Array[] = [];
  for (const band of bands) {
    columns.push(await readBand(band, grid, window, wanted ?? Uint32Array.of(0, pixels)));
  }
  const zeroIsFill = bands.length > 1 && bands.every(({ raster, mask }) => raster.noData === undefined && !mask);
  for (let pixel = 0; pixel < pixels; pixel++) {
    let size = 0;
    for (const column of columns) {
      size += Math.abs(column[pixel]);
    }
    if (Number.isNaN(size) || (zeroIsFill && size === 0)) {
      for (const column of columns) {
        column[pixel] = Number.NaN;
      }
    }
  }
  return columns;
}
