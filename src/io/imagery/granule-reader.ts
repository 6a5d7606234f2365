import { InputError } from "../../core/errors.ts";
import { type Grid, type Tile, tileWindow, type Window } from "../../core/geo/grid.ts";
import { type Placement, placeWindow } from "../../core/geo/resample.ts";
import { ndviOfBands, readyNdvi, scaledValues } from "../../core/products/clear.ts";
import type { Granule } from "../../core/products/granule.ts";
import { measuredRoles, missingRoles, ndviRoles, qualityRules } from "../../core/products/names.ts";
import type { Product } from "../../core/products/product.ts";
import type { NdviPixels } from "../../core/raster/ndvi.ts";
import { countRuns, type Runs } from "../../core/raster/runs.ts";
import { type Locate, type MeasuredBand, measuredBand, type QualityFilter, qualityFilter } from "./granule-band.ts";
import { kernelNdvi } from "./kernels.ts";
import { openRaster, type Raster } from "./raster.ts";
import { hasUnknownDatum } from "./tiff/datum.ts";
import { errorOfFile } from "./tiff/errors.ts";

/**
 * An open granule. Its methods throw `InputError` for a lasting fault, `TransientError` otherwise, and nothing else.
 */
export interface GranuleReader {
  /** Of the red band, or of the ready NDVI. */
  grid: Grid;
  warnings: string[];
  /** NDVI over a tile of `target`, at the clear pixels among `wanted`. Undefined if none is clear. */
  observe(target: Grid, tile: Tile, wanted: Runs): Promise<NdviPixels | undefined>;
  /** Optional, for remote files: fetches at once what `observe` may need for some tiles, under cloud or not. */
  fetchAhead(target: Grid, wanted: Map<Tile, Runs>): Promise<void>;
  /** Each role's scaled values over a whole tile, cloudy or not. NaN at fill and past the file's edge. */
  reflectance(target: Grid, tile: Tile, roles: string[]): Promise<Float32Array[]>;
  close(): Promise<void>;
}

/** As `Promise.all`, but nothing is still running when it fails, and the same fault is reported every time. */
async function allInOrder<Value>(work: Promise<Value>[]): Promise<Value[]> {
  const values: Value[] = [];
  for (const result of await Promise.allSettled(work)) {
    if (result.status === "rejected") {
      throw result.reason;
    }
    values.push(result.value);
  }
  return values;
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

function sameLattice(one: Grid, other: Grid): boolean {
  return (
    one.left === other.left &&
    one.top === other.top &&
    one.pixelWidth === other.pixelWidth &&
    one.pixelHeight === other.pixelHeight &&
    one.width === other.width &&
    one.height === other.height &&
    one.crs.proj === other.crs.proj
  );
}

/** A granule's files mostly share one grid, and a reprojection is worked out once for all of them. */
function locator(target: Grid, window: Window): Locate {
  const known: { grid: Grid; placement: Placement }[] = [];
  return (grid) => {
    let same = known.find((other) => sameLattice(other.grid, grid));
    if (!same) {
      same = { grid, placement: placeWindow(target, window, grid) };
      known.push(same);
    }
    return same.placement;
  };
}

interface Layers {
  product: Product;
  filters: QualityFilter[];
  /** All that a pixel must pass: lying on each measured band, and then the filters. */
  screens: QualityFilter[];
  /** Red and near infrared, or the ready NDVI. */
  measured: MeasuredBand[];
}

async function observe(layers: Layers, target: Grid, tile: Tile, wanted: Runs): Promise<NdviPixels | undefined> {
  const { product, screens, measured } = layers;
  const window = tileWindow(target, tile);
  const locate = locator(target, window);
  let runs = wanted;
  for (const filter of screens) {
    runs = runs.length > 0 ? await filter(locate, runs) : runs;
  }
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
  return clear > 0 ? pixels : undefined;
}

async function fetchAhead(files: Map<Raster, number[]>, target: Grid, tiles: Map<Tile, Runs>): Promise<void> {
  const located = [...tiles].map(([tile, wanted]) => ({ locate: locator(target, tileWindow(target, tile)), wanted }));
  await allInOrder(
    [...files].map(([raster, bands]) =>
      raster.fetchAhead(
        bands,
        located.map(({ locate, wanted }) => ({ placement: locate(raster.grid as Grid), wanted })),
      ),
    ),
  );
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

/** Reads and checks the header of every file that NDVI depends on. Other bands are opened when they are asked for. */
export async function openGranule(granule: Granule, product: Product): Promise<GranuleReader> {
  const files = new Map<string, Promise<Raster>>();
  const fileOf = async (role: string): Promise<Raster> => {
    const asset = granule.assets[role];
    if (!asset) {
      throw new InputError(`${granule.name} has no file for ${role}. Put it beside the others.`);
    }
    const file = files.get(asset.href) ?? openRaster(asset);
    files.set(asset.href, file);
    return file;
  };
  const bandOf = async (role: string): Promise<MeasuredBand> =>
    measuredBand(await fileOf(role), granule.assets[role], product, role);
  const opened: Raster[] = [];
  let reading = 0;
  const recycle = (all: boolean): void => {
    for (const raster of reading === 0 ? opened : []) {
      raster.recycle(all);
    }
  };
  const read = <Value>(work: () => Promise<Value>): Promise<Value> => {
    recycle(false);
    reading++;
    return work()
      .catch(fail)
      .finally(() => reading--);
  };
  const close = async (): Promise<void> => {
    recycle(true);
    await Promise.allSettled([...files.values()].map(async (file) => (await file).close()));
  };
  const fail = (thrown: unknown): never => {
    throw errorOfFile(granule.name, thrown);
  };
  try {
    opened.push(...(await allInOrder([...missingRoles(granule, product), ...ndviRoles(granule, product)].map(fileOf))));
    const rules = qualityRules(granule, product);
    const measured = await allInOrder(measuredRoles(product).map(bandOf));
    const filters = await allInOrder(rules.map(async (rule) => qualityFilter(await fileOf(rule.role), product, rule)));
    const layers: Layers = {
      product,
      measured,
      filters,
      screens: [...measured.map((band) => band.covered), ...filters],
    };
    const bands = new Map(measuredRoles(product).map((role, at) => [role, layers.measured[at]]));
    const reflectance = async (window: Window, locate: Locate, role: string): Promise<Float32Array> => {
      const band = bands.get(role) ?? (await bandOf(role));
      bands.set(role, band);
      const stored = await band.read(
        locate,
        await band.covered(locate, Uint32Array.of(0, window.width * window.height)),
      );
      return scaledValues(stored, stored.runs);
    };
    return {
      grid: layers.measured[0].grid,
      warnings: warningsOf(granule, layers),
      observe: (target, tile, wanted) => read(() => observe(layers, target, tile, wanted)),
      async fetchAhead(target, wanted): Promise<void> {
        const roles = ndviRoles(granule, product);
        const rasters = await Promise.all(roles.map(fileOf));
        const bandsIn = (raster: Raster): number[] =>
          roles.flatMap((role, at) => (rasters[at] === raster ? [product.bands?.[role] ?? 0] : []));
        await fetchAhead(new Map(rasters.map((raster) => [raster, bandsIn(raster)])), target, wanted).catch(fail);
      },
      reflectance(target, tile, roles): Promise<Float32Array[]> {
        const window = tileWindow(target, tile);
        const locate = locator(target, window);
        return read(() => readBands(product, roles, (role) => reflectance(window, locate, role)));
      },
      close,
    };
  } catch (thrown) {
    await close();
    return fail(thrown);
  }
}
