import { randomUUID } from "node:crypto";
import { type FileHandle, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { codeOf, InputError } from "../../../core/errors.ts";
import { TILE_SIZE, type Window } from "../../../core/geo/grid.ts";
import { encodeBlock, type Samples } from "./block.ts";
import { encodeDirectory, encodeHeader, HEADER_BYTES } from "./directory.ts";
import { blockFields, type GeoTiffLayout, layoutFields } from "./layout.ts";

export type { GeoTiffLayout, Samples };

/** A window's samples, row by row, for a band counted from 0. Undefined means that all of them are nodata. */
export type PixelSource = (window: Window, band: number) => Samples | undefined | Promise<Samples | undefined>;

/** Classic TIFF's offsets have 32 bits. */
const CLASSIC_TIFF_BYTES = 2 ** 32;

/** Blocks are gathered up to this size, since a write costs as much as compressing a small block. */
const WRITE_BYTES = 2 ** 20;

const WRITE_FAULTS: Record<string, string> = {
  ENOENT: "its folder does not exist. Make the folder first",
  ENOTDIR: "part of its path is a file, not a folder. Choose another path",
  EISDIR: "it is a folder. Give the name of a file",
  EACCES: "permission was denied. Choose another folder",
  EROFS: "the disk is read-only. Choose another folder",
};

function* blockWindows(width: number, height: number): Generator<Window> {
  for (let row = 0; row < height; row += TILE_SIZE) {
    for (let column = 0; column < width; column += TILE_SIZE) {
      yield { column, row, width: Math.min(TILE_SIZE, width - column), height: Math.min(TILE_SIZE, height - row) };
    }
  }
}

async function writeContent(file: FileHandle, layout: GeoTiffLayout, pixels: PixelSource): Promise<void> {
  const fields = layoutFields(layout);
  const { width, height } = layout.grid ? layout.grid : layout;
  const bands = Array.from({ length: layout.bands ?? 1 }, () => ({ offsets: [] as number[], sizes: [] as number[] }));
  const pending: Uint8Array[] = [new Uint8Array(HEADER_BYTES)];
  let emptyBlock: Uint8Array | undefined;
  let written = 0;
  let end = HEADER_BYTES;
  for (const window of blockWindows(width, height)) {
    for (const [band, { offsets, sizes }] of bands.entries()) {
      const samples = await pixels(window, band);
      const block = !samples && emptyBlock ? emptyBlock : encodeBlock(layout, window, samples);
      emptyBlock = samples ? emptyBlock : block;
      pending.push(block);
      offsets.push(end);
      sizes.push(block.length);
      end += block.length;
    }
    if (end - written >= WRITE_BYTES) {
      await file.writeFile(Buffer.concat(pending.splice(0)));
      written = end;
    }
  }
  const offsets = bands.flatMap((band) => band.offsets);
  const sizes = bands.flatMap((band) => band.sizes);
  const start = end + (end % 2);
  const fieldBytes = [...fields, ...blockFields(offsets, sizes, true)].map((field) => field.bytes.length + 24);
  const big = fieldBytes.reduce((sum, bytes) => sum + bytes, start) >= CLASSIC_TIFF_BYTES;
  const directory = encodeDirectory([...fields, ...blockFields(offsets, sizes, big)], start, big);
  await file.writeFile(Buffer.concat([...pending, new Uint8Array(start - end), directory]));
  await file.write(encodeHeader(start, big), 0, HEADER_BYTES, 0);
}

function explain(path: string, thrown: unknown): never {
  const cause = WRITE_FAULTS[codeOf(thrown) ?? ""];
  throw cause ? new InputError(`${path} cannot be written: ${cause}.`) : thrown;
}

/**
 * Writes a tiled, DEFLATE-compressed GeoTIFF, or a BigTIFF past 4 GB. It asks for the windows of the grid's tiles in
 * order, and for every band of one before the next, so memory stays bounded. The file appears whole or not at all.
 */
export async function writeGeoTiff(path: string, layout: GeoTiffLayout, pixels: PixelSource): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.partial`);
  const file = await open(temporary, "wx").catch((thrown) => explain(path, thrown));
  try {
    await writeContent(file, layout, pixels).finally(() => file.close());
    await rename(temporary, path).catch((thrown) => explain(path, thrown));
  } catch (thrown) {
    await rm(temporary, { force: true });
    throw thrown;
  }
}

/** The source for bands that are already in memory, each row by row over an image `width` pixels wide. */
export function wholeBands(width: number, ...bands: Samples[]): PixelSource {
  return (window, band) => {
    const samples = bands[band].slice(0, window.width * window.height);
    for (let row = 0; row < window.height; row++) {
      const start = (window.row + row) * width + window.column;
      samples.set(bands[band].subarray(start, start + window.width), row * window.width);
    }
    return samples;
  };
}
