import { InputError } from "../../core/errors.ts";
import type { Grid, Tile } from "../../core/geo/grid.ts";
import { tileWindow } from "../../core/geo/grid.ts";
import { type Placement, placeWindow } from "../../core/geo/resample.ts";
import type { Granule } from "../../core/products/granule.ts";
import type { Product } from "../../core/products/product.ts";
import type { Runs } from "../../core/raster/runs.ts";
import { type Locate, type MeasuredBand, measuredBand } from "./granule-band.ts";
import { openRaster, type Raster } from "./raster.ts";
import { errorOfFile } from "./tiff/errors.ts";

/** A granule's files. Each is opened once, when it is first asked for, however many roles it holds. */
export interface GranuleFiles {
  granule: Granule;
  file(role: string): Promise<Raster>;
  band(role: string): Promise<MeasuredBand>;
  /** Frames the reading of a tile. The values that bands give inside it hold only until the next one begins. */
  read<Value>(work: () => Promise<Value>): Promise<Value>;
  /** Fetches at once the bytes of some roles under some tiles. */
  fetchAhead(roles: string[], target: Grid, tiles: Map<Tile, Runs>): Promise<void>;
  close(): Promise<void>;
}

/** As `Promise.all`, but nothing is still running when it fails, and the same fault is reported every time. */
export async function allInOrder<Value>(work: Promise<Value>[]): Promise<Value[]> {
  const values: Value[] = [];
  for (const result of await Promise.allSettled(work)) {
    if (result.status === "rejected") {
      throw result.reason;
    }
    values.push(result.value);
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
export function locator(target: Grid, tile: Tile): Locate {
  const window = tileWindow(target, tile);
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

async function fetchAhead(files: Map<Raster, number[]>, target: Grid, tiles: Map<Tile, Runs>): Promise<void> {
  const located = [...tiles].map(([tile, wanted]) => ({ locate: locator(target, tile), wanted }));
  await allInOrder(
    [...files].map(([raster, bands]) =>
      raster.fetchAhead(
        bands,
        located.map(({ locate, wanted }) => ({ placement: locate(raster.grid as Grid), wanted })),
      ),
    ),
  );
}

export function granuleFiles(granule: Granule, product: Product): GranuleFiles {
  const files = new Map<string, Promise<Raster>>();
  const bands = new Map<string, Promise<MeasuredBand>>();
  const opened = new Set<Raster>();
  let reading = 0;
  const file = async (role: string): Promise<Raster> => {
    const asset = granule.assets[role];
    if (!asset) {
      throw new InputError(`${granule.name} has no file for ${role}. Put it beside the others.`);
    }
    const opening = files.get(asset.href) ?? openRaster(asset);
    files.set(asset.href, opening);
    const raster = await opening;
    opened.add(raster);
    return raster;
  };
  const recycle = (all: boolean): void => {
    for (const raster of reading === 0 ? opened : []) {
      raster.recycle(all);
    }
  };
  const fail = (thrown: unknown): never => {
    throw errorOfFile(granule.name, thrown);
  };
  return {
    granule,
    file,
    band(role): Promise<MeasuredBand> {
      const band =
        bands.get(role) ?? file(role).then((raster) => measuredBand(raster, granule.assets[role], product, role));
      bands.set(role, band);
      return band;
    },
    read<Value>(work: () => Promise<Value>): Promise<Value> {
      recycle(false);
      reading++;
      return work()
        .catch(fail)
        .finally(() => reading--);
    },
    async fetchAhead(roles, target, tiles): Promise<void> {
      const rasters = await Promise.all(roles.map(file));
      const bandsIn = (raster: Raster): number[] =>
        roles.flatMap((role, at) => (rasters[at] === raster ? [product.bands?.[role] ?? 0] : []));
      await fetchAhead(new Map(rasters.map((raster) => [raster, bandsIn(raster)])), target, tiles).catch(fail);
    },
    async close(): Promise<void> {
      recycle(true);
      await Promise.allSettled([...files.values()].map(async (opening) => (await opening).close()));
    },
  };
}
