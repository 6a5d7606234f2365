import { InputError } from "../../core/errors.ts";
import type { Grid, Window } from "../../core/geo/grid.ts";
import { type Placement, runsOnSource } from "../../core/geo/resample.ts";
import type { Asset } from "../../core/products/granule.ts";
import type { Runs } from "../../core/raster/runs.ts";
import type { ByteSource } from "./byte-source.ts";
import { openBytes } from "./open-bytes.ts";
import { blockDecoder } from "./tiff/block.ts";
import { BlockStore } from "./tiff/block-store.ts";
import { type Directory, readDirectory } from "./tiff/directory.ts";
import { errorOfFile } from "./tiff/errors.ts";
import { gridOf } from "./tiff/georeference.ts";
import { ARRAYS, layoutOf, type Samples, type SampleType } from "./tiff/layout.ts";
import { blocksOf, sampleLookup, sampleWindow } from "./tiff/sampling.ts";

export type { Samples, SampleType };

/** An open TIFF: its first image, which is the one at full resolution. Bands are counted from 0. */
export interface Raster {
  name: string;
  /** Absent for a plain TIFF, and for one whose georeferencing cannot be used. */
  grid?: Grid;
  /** Why there is no grid, as a whole message. */
  whyNoGrid?: string;
  width: number;
  height: number;
  bandCount: number;
  type: SampleType;
  /** As the samples hold it, so `===` finds it. It may be NaN. */
  noData?: number;
  /** For an image of indexed colours: red, green and blue, from 0 to 255, for each value. */
  palette?: [number, number, number][];
  /** A fresh array of the stored values, row by row. Past the image's edge it holds `noData`, or else 0. */
  readWindow(band: number, window: Window): Promise<Samples>;
  /**
   * The values under those of the `wanted` pixels that lie on the image, and which pixels those are. It reads only the
   * blocks that they touch. The values mean nothing elsewhere, and must not be changed.
   */
  sample(band: number, placement: Placement, wanted: Runs): Promise<{ values: Samples; runs: Runs }>;
  /** Optional, for speed: fetches at once the bytes that several calls of `sample` are about to need. */
  fetchAhead(bands: number[], places: { placement: Placement; wanted: Runs }[]): Promise<void>;
  /** The band that is 0 where the image is transparent: its own alpha, or that of the mask that GDAL stores with it. */
  mask(): Promise<{ raster: Raster; band: number } | undefined>;
  /** Optional, for speed: says that no values from `sample` are in use, and with `all`, that none will be wanted. */
  recycle(all: boolean): void;
  close(): Promise<void>;
}

/** NewSubfileType of a mask at full resolution. */
const MASK = 4;

/** ExtraSamples of an alpha band, premultiplied or not. */
const ALPHA = [1, 2];

/** The mask may come after the overviews, of which no image has more. */
const MOST_DIRECTORIES = 32;

async function storedMask(source: ByteSource, image: Directory): Promise<Raster | undefined> {
  let directory = image;
  for (let seen = 0; directory.next > 0 && seen < MOST_DIRECTORIES; seen++) {
    directory = await readDirectory(source, directory.next);
    if (directory.tags.subfileType?.[0] === MASK) {
      return readRaster(source, directory);
    }
  }
  return undefined;
}

function paletteOf(colourMap: number[]): [number, number, number][] {
  const count = Math.floor(colourMap.length / 3);
  const level = (at: number): number => colourMap[at] >> 8;
  return Array.from({ length: count }, (_, at) => [level(at), level(count + at), level(2 * count + at)]);
}

async function readWindow(raster: Raster, band: number, window: Window): Promise<Samples> {
  const { column, row, width, height } = window;
  if (![column, row, width, height].every(Number.isInteger) || width < 1 || height < 1) {
    throw new RangeError(`A window is made of whole pixels, unlike ${JSON.stringify(window)}.`);
  }
  const { values, runs } = await raster.sample(band, { kind: "shift", window }, Uint32Array.of(0, width * height));
  const samples = new ARRAYS[raster.type](width * height).fill(raster.noData ?? 0);
  for (let run = 0; run < runs.length; run += 2) {
    samples.set(values.subarray(runs[run], runs[run] + runs[run + 1]), runs[run]);
  }
  return samples;
}

async function readRaster(source: ByteSource, directory: Directory): Promise<Raster> {
  const { tags } = directory;
  const layout = layoutOf(directory, source.size);
  const { width, height, bandCount, type, noData } = layout;
  const store = new BlockStore(source, layout, await blockDecoder(layout, tags));
  const placed = await gridOf(tags, width, height);
  const raster: Raster = {
    name: source.name,
    grid: typeof placed === "string" ? undefined : placed,
    whyNoGrid: typeof placed === "string" ? `${source.name} ${placed}` : undefined,
    width,
    height,
    bandCount,
    type,
    noData,
    palette: tags.colourMap && paletteOf(tags.colourMap),
    readWindow: (band, window) => readWindow(raster, band, window),
    async sample(band, placement, wanted): Promise<{ values: Samples; runs: Runs }> {
      checkBand(raster, band);
      const runs = runsOnSource(wanted, placement, layout);
      const values = await (placement.kind === "shift"
        ? sampleWindow(store, band, placement.window, runs)
        : sampleLookup(store, band, placement, runs));
      return { values, runs };
    },
    fetchAhead: (bands, places) =>
      store.fetchAhead(
        bands,
        places.flatMap(({ placement, wanted }) => [
          ...blocksOf(layout, placement, runsOnSource(wanted, placement, layout)),
        ]),
      ),
    async mask(): ReturnType<Raster["mask"]> {
      if (ALPHA.includes(tags.extraSamples?.at(-1) ?? 0)) {
        return { raster, band: bandCount - 1 };
      }
      const mask = await storedMask(source, directory).catch((thrown) =>
        Promise.reject(errorOfFile(source.name, thrown)),
      );
      return mask && { raster: mask, band: 0 };
    },
    recycle: (all) => store.recycle(all),
    close: () => source.close(),
  };
  return raster;
}

export function checkBand({ name, bandCount }: Raster, band: number): void {
  if (!(Number.isInteger(band) && band >= 0 && band < bandCount)) {
    throw new InputError(`${name} has no band ${band + 1}: it has ${bandCount}. Check the band numbers.`);
  }
}

/** Reads and checks a TIFF's header. The raster owns the source from here on, and closes it if it is refused. */
export async function rasterOf(source: ByteSource): Promise<Raster> {
  try {
    return await readRaster(source, await readDirectory(source));
  } catch (thrown) {
    await source.close();
    throw errorOfFile(source.name, thrown);
  }
}

/** Opens any TIFF. A file that cannot be read gives an `InputError`, or a `TransientError` if that may pass. */
export async function openRaster(asset: Asset): Promise<Raster> {
  const source = await openBytes(asset).catch((thrown) => Promise.reject(errorOfFile(asset.href, thrown)));
  return rasterOf(source);
}
