import { type Grid, type Tile, tileWindow } from "../../core/geo/grid.ts";
import { type Band, ndviOfBands, readyNdvi, scaledValues } from "../../core/products/clear.ts";
import type { Granule } from "../../core/products/granule.ts";
import { measuredRoles, missingRoles, ndviRoles, qualityRules } from "../../core/products/names.ts";
import type { Product } from "../../core/products/product.ts";
import { type NdviPixels, NO_DATA } from "../../core/raster/ndvi.ts";
import { countRuns, type Runs } from "../../core/raster/runs.ts";
import { runsWhere } from "../../core/raster/select.ts";
import { type Locate, type MeasuredBand, type QualityFilter, qualityFilter } from "./granule-band.ts";
import { allInOrder, type GranuleFiles, granuleFiles, locator } from "./granule-files.ts";
import { type InfraredRead, type InfraredReader, impatientInfraredReader } from "./infrared-reader.ts";
import { kernelNdvi } from "./kernels.ts";
import { hasUnknownDatum } from "./tiff/datum.ts";
import { errorOfFile } from "./tiff/errors.ts";

export interface Observed {
  ndvi: NdviPixels;
  infrared: InfraredRead;
}

/**
 * An open granule. Its methods throw `InputError` for a lasting fault, `TransientError` otherwise, and nothing else.
 */
export interface GranuleReader {
  /** Of the red band, or of the ready NDVI. */
  grid: Grid;
  warnings: string[];
  /** NDVI over a tile of `target`, at the clear pixels among `wanted`. Undefined if none is clear. */
  observe(target: Grid, tile: Tile, wanted: Runs): Promise<NdviPixels | undefined>;
  /** As `observe`, with the infrared of the same pixels. A fault in a band that NDVI does not need is handed back. */
  observeWithInfrared(target: Grid, tile: Tile, wanted: Runs): Promise<Observed | undefined>;
  /**
   * Optional, for remote files: fetches the QA of some tiles at once, and then the other bands where pixels pass it.
   * Gives those pixels, for the tiles that have any.
   */
  fetchClear(target: Grid, wanted: Map<Tile, Runs>, withInfrared?: boolean): Promise<Map<Tile, Runs>>;
  /** Each role's scaled values over a whole tile, cloudy or not. NaN at fill and past the file's edge. */
  reflectance(target: Grid, tile: Tile, roles: string[]): Promise<Float32Array[]>;
  close(): Promise<void>;
}

/** Separate files are read at once. Bands that may share a file go in turn, so that its blocks are decoded once. */
async function readBands<Item, Value>(
  product: Product,
  items: Item[],
  read: (item: Item) => Promise<Value>,
): Promise<Value[]> {
  if (!product.bands) {
    return allInOrder(items.map(read));
  }
  const values: Value[] = [];
  for (const item of items) {
    values.push(await read(item));
  }
  return values;
}

interface Layers {
  product: Product;
  filters: QualityFilter[];
  /** All that a pixel must pass: lying on each measured band, and then the filters. */
  screens: QualityFilter[];
  /** Red and near infrared, or the ready NDVI. */
  measured: MeasuredBand[];
}

/** A tile's NDVI, with the pixels that passed QA, how many of them are clear, and the bands that it came from. */
interface Measurement {
  pixels: NdviPixels;
  runs: Runs;
  clear: number;
  bands: Band[];
}

async function screen({ screens }: Layers, locate: Locate, wanted: Runs): Promise<Runs> {
  let runs = wanted;
  for (const filter of screens) {
    runs = runs.length > 0 ? await filter(locate, runs) : runs;
  }
  return runs;
}

async function measure(layers: Layers, locate: Locate, wanted: Runs): Promise<Measurement | undefined> {
  const { product, measured } = layers;
  const runs = await screen(layers, locate, wanted);
  if (runs.length === 0) {
    return undefined;
  }
  const bands = await readBands(product, measured, (band) => band.read(locate, runs));
  const { pixels, clear } = product.ndvi
    ? readyNdvi(bands[0], product.ndvi.range ?? [-1, 1], runs)
    : (kernelNdvi(bands[0], bands[1], runs) ?? ndviOfBands(bands[0], bands[1], runs));
  if (clear < countRuns(runs)) {
    for (const [at, band] of measured.entries()) {
      band.checkScaling(bands[at], runs);
    }
  }
  return clear > 0 ? { pixels, runs, clear, bands } : undefined;
}

async function observeWithInfrared(
  layers: Layers,
  reader: InfraredReader,
  locate: Locate,
  wanted: Runs,
): Promise<Observed | undefined> {
  const measurement = await measure(layers, locate, wanted);
  if (!measurement) {
    return undefined;
  }
  const { pixels, runs, clear, bands } = measurement;
  const clearRuns = clear === countRuns(runs) ? runs : runsWhere(runs, (at) => pixels[at] !== NO_DATA);
  const nir = layers.product.ndvi ? undefined : bands[1];
  return { ndvi: pixels, infrared: await reader.read(locate, clearRuns, nir) };
}

async function reflectance(files: GranuleFiles, role: string, locate: Locate, whole: Runs): Promise<Float32Array> {
  const band = await files.band(role);
  const stored = await band.read(locate, await band.covered(locate, whole));
  return scaledValues(stored, stored.runs);
}

function warningsOf(granule: Granule, { product, filters, measured }: Layers): string[] {
  const warnings: string[] = [];
  if (filters.length === 0 && product.quality.length > 0) {
    warnings.push(`${granule.name} has no quality layer, so clouds and snow count as clear. Download it with one.`);
  }
  if (hasUnknownDatum(measured[0].grid.crs)) {
    warnings.push(`${granule.name} is on a datum with no known shift to WGS 84, and may lie some hundred metres off.`);
  }
  const { epsg } = measured[0].grid.crs;
  if (epsg && granule.claimedEpsg && epsg !== granule.claimedEpsg) {
    warnings.push(
      `${granule.name} is read in its files' EPSG:${epsg}, though its catalog says EPSG:${granule.claimedEpsg}.`,
    );
  }
  return warnings;
}

async function openLayers(files: GranuleFiles, product: Product): Promise<Layers> {
  const { granule } = files;
  await allInOrder([...missingRoles(granule, product), ...ndviRoles(granule, product)].map(files.file));
  const measured = await allInOrder(measuredRoles(product).map(files.band));
  const filters = await allInOrder(
    qualityRules(granule, product).map(async (rule) => qualityFilter(await files.file(rule.role), product, rule)),
  );
  return { product, measured, filters, screens: [...measured.map((band) => band.covered), ...filters] };
}

/** Reads and checks the header of every file that NDVI depends on. Other bands are opened when they are asked for. */
export async function openGranule(granule: Granule, product: Product): Promise<GranuleReader> {
  const files = granuleFiles(granule, product);
  try {
    const layers = await openLayers(files, product);
    const infrared = impatientInfraredReader(files);
    return {
      grid: layers.measured[0].grid,
      warnings: warningsOf(granule, layers),
      observe: (target, tile, wanted) =>
        files.read(async () => (await measure(layers, locator(target, tile), wanted))?.pixels),
      observeWithInfrared: (target, tile, wanted) =>
        files.read(() => observeWithInfrared(layers, infrared, locator(target, tile), wanted)),
      async fetchClear(target, wanted, withInfrared): Promise<Map<Tile, Runs>> {
        const qualityRoles = qualityRules(granule, product).map((rule) => rule.role);
        await files.fetchAhead(qualityRoles, target, wanted);
        const clear = new Map<Tile, Runs>();
        for (const [tile, runs] of wanted) {
          const passing = await files.read(() => screen(layers, locator(target, tile), runs));
          if (passing.length > 0) {
            clear.set(tile, passing);
          }
        }
        const roles = measuredRoles(product);
        const extra = withInfrared && clear.size > 0 ? [infrared.fetchAhead(target, clear, roles)] : [];
        await allInOrder([files.fetchAhead(roles, target, clear), ...extra]);
        return clear;
      },
      reflectance(target, tile, roles): Promise<Float32Array[]> {
        const { width, height } = tileWindow(target, tile);
        const locate = locator(target, tile);
        const whole = Uint32Array.of(0, width * height);
        return files.read(() => readBands(product, roles, (role) => reflectance(files, role, locate, whole)));
      },
      close: files.close,
    };
  } catch (thrown) {
    await files.close();
    throw errorOfFile(granule.name, thrown);
  }
}
