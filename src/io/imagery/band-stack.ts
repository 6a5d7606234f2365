/** The bands of one or several image files, as one image with names for its bands. */
import { InputError, UsageError } from "../../core/errors.ts";
import { type Grid, TILE_SIZE, type Window } from "../../core/geo/grid.ts";
import { sameCrs } from "../../core/geo/projection.ts";
import { rowStart } from "../../core/objects/blocks.ts";
import type { Image } from "../../core/objects/image.ts";
import { type FileBand, type ImageFile, openImageFile } from "./image-file.ts";
import type { Samples } from "./raster.ts";

export interface StackOptions {
  /** A name for each band of the files, in order. `alpha` masks the rest, and `skip` leaves a band out. */
  bands?: string[];
  /** In place of the files' own. */
  noData?: number;
}

export interface BandStack {
  whole: Window;
  grid?: Grid;
  whyNoGrid?: string;
  names: string[];
  /** The names of all the files' bands, if they were guessed. */
  guessed?: string[];
  white?: number;
  /** Reads a window once, in the files' own types. What it gives cuts images from that, with NaN for no data. */
  read(window: Window): Promise<(part: Window) => Image>;
  close(): Promise<void>;
}

const ALPHA = "alpha";
const SKIP = "skip";

/** Growing regions takes about 8 MB more for each band. */
const MOST_BANDS = 32;

/** In pixels: corners that are closer than this are the same, but for rounding. */
const SAME_CORNER = 0.01;

function sameGrid(one: Grid, other: Grid): boolean {
  const corners = ({ left, top, width, height, pixelWidth, pixelHeight }: Grid): number[] => [
    left,
    top,
    left + width * pixelWidth,
    top - height * pixelHeight,
  ];
  const near = corners(one).every((edge, at) => Math.abs(edge - corners(other)[at]) < SAME_CORNER * one.pixelWidth);
  return near && sameCrs(one.crs, other.crs);
}

function checkAligned(files: ImageFile[]): void {
  const first = files.find((file) => file.grid) ?? files[0];
  for (const { path, width, height, grid } of files) {
    if (width !== first.width || height !== first.height || (grid && first.grid && !sameGrid(first.grid, grid))) {
      throw new InputError(
        `${path} (${width} x ${height}) does not lie on the same pixels as ${first.path} (${first.width} x ${first.height}). ` +
          "Files given together must be bands of one image: bring them to one grid with gdalwarp, or give one at a time.",
      );
    }
  }
}

/** NAIP's files often declare their near infrared as alpha, so the values are a better guide than the tags. */
async function endsInAlpha({ bands, bytes, width, height }: ImageFile): Promise<boolean> {
  if (!bytes || (bands.length !== 2 && bands.length !== 4)) {
    return false;
  }
  const middle = { column: 0, row: height >> 1, width, height: Math.min(TILE_SIZE, height - (height >> 1)) };
  const values = await bands[bands.length - 1].read(middle);
  return values.every((value) => value === 0 || value === 255) && values.includes(255);
}

/** Cameras and aerial surveys give bytes with red first. Satellites give wider numbers with blue first. */
async function guessNames(files: ImageFile[]): Promise<string[]> {
  const alpha = files.length === 1 && (await endsInAlpha(files[0])) ? [ALPHA] : [];
  const count = files.flatMap((file) => file.bands).length - alpha.length;
  const redFirst = count === 3 || files.every((file) => file.bytes);
  const colours = redFirst ? ["red", "green", "blue", "nir"] : ["blue", "green", "red", "nir"];
  const name = (band: number): string => (count === 3 || count === 4 ? colours[band] : `band${band + 1}`);
  return [...Array.from({ length: count }, (_, band) => name(band)), ...alpha];
}

function checkNames(names: string[], count: number): void {
  const used = names.filter((name) => name !== ALPHA && name !== SKIP);
  if (names.length !== count) {
    throw new UsageError(
      `--bands names ${names.length} of ${count} bands: name each, with "${SKIP}" for one unwanted.`,
    );
  }
  if (new Set(used).size < used.length || used.includes("")) {
    throw new UsageError("--bands has a name that is empty or comes twice: give each band its own.");
  }
  if (used.length === 0 || used.length > MOST_BANDS) {
    throw new UsageError(`${used.length} bands are given, and 1 to ${MOST_BANDS} can be used: choose with --bands.`);
  }
}

function floatsOf(samples: Samples, window: Window, part: Window): Float32Array {
  const values = new Float32Array(part.width * part.height);
  for (let row = 0; row < part.height; row++) {
    const start = rowStart(window, part, row);
    values.set(samples.subarray(start, start + part.width), row * part.width);
  }
  return values;
}

/** Sets the first band to NaN where `needed` bands or more hold their fill value, or any is not finite. */
function hideFill(bands: Float32Array[], fills: number[], needed: number): void {
  for (let pixel = 0; pixel < bands[0].length; pixel++) {
    let missing = 0;
    for (let band = 0; band < bands.length; band++) {
      const value = bands[band][pixel];
      missing += value === fills[band] ? 1 : Number.isFinite(value) ? 0 : needed;
    }
    if (missing >= needed) {
      bands[0][pixel] = Number.NaN;
    }
  }
}

function readerOf(bands: FileBand[], alphas: FileBand[], fills: number[], needed: number): BandStack["read"] {
  return async (window) => {
    const samples: Samples[] = [];
    for (const band of [...bands, ...alphas]) {
      samples.push(await band.read(window));
    }
    return (part) => {
      const values = samples.map((band) => floatsOf(band, window, part));
      for (const alpha of values.splice(bands.length)) {
        values[0] = values[0].map((value, pixel) => (alpha[pixel] === 0 ? Number.NaN : value));
      }
      hideFill(values, fills, needed);
      return { width: part.width, height: part.height, bands: values };
    };
  };
}

async function stackOf(files: ImageFile[], options: StackOptions): Promise<Omit<BandStack, "close">> {
  checkAligned(files);
  const all = files.flatMap((file) => file.bands);
  const names = options.bands?.map((name) => name.toLowerCase()) ?? (await guessNames(files));
  checkNames(names, all.length);
  const isUsed = (_: unknown, band: number): boolean => names[band] !== ALPHA && names[band] !== SKIP;
  const bands = all.filter(isUsed);
  const alphas = [...all.filter((_, band) => names[band] === ALPHA), ...files.flatMap((file) => file.alpha ?? [])];
  const fills = bands.map((band) => Math.fround(options.noData ?? band.noData ?? Number.NaN));
  // In bytes, the fill value of 0 or 255 is also what one band reaches in a deep shadow or a glint.
  const needed = files.every((file) => file.bytes)
    ? Math.max(1, fills.filter((fill) => !Number.isNaN(fill)).length)
    : 1;
  const [{ width, height, white, whyNoGrid }] = files;
  const grid = files.find((file) => file.grid)?.grid;
  return {
    whole: { column: 0, row: 0, width, height },
    grid,
    whyNoGrid: grid ? undefined : whyNoGrid,
    names: names.filter(isUsed),
    guessed: options.bands || (files.length === 1 && white) || all.length === 1 ? undefined : names,
    white: files.length === 1 ? white : undefined,
    read: readerOf(bands, alphas, fills, needed),
  };
}

export async function openBandStack(paths: string[], options: StackOptions = {}): Promise<BandStack> {
  const files: ImageFile[] = [];
  const close = async (): Promise<void> => {
    await Promise.all(files.map((file) => file.close()));
  };
  try {
    for (const path of paths) {
      files.push(await openImageFile(path));
    }
    return { ...(await stackOf(files, options)), close };
  } catch (thrown) {
    await close();
    throw thrown;
  }
}
