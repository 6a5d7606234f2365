/** A TIFF, PNG or JPEG file as bands that are read by window. */
import { InputError, messageOf } from "../../core/errors.ts";
import type { Grid, Window } from "../../core/geo/grid.ts";
import { openBytes } from "./open-bytes.ts";
import { type Picture, pictureFormat, readPicture } from "./picture.ts";
import { type Raster, rasterOf, type Samples } from "./raster.ts";

export interface FileBand {
  read(window: Window): Promise<Samples>;
  noData?: number;
}

export interface ImageFile {
  path: string;
  width: number;
  height: number;
  grid?: Grid;
  whyNoGrid?: string;
  bands: FileBand[];
  /** 0 where there is no data. */
  alpha?: FileBand;
  /** Its values are bytes. */
  bytes: boolean;
  /** The value of white, if its bands are colours as they should be shown. */
  white?: number;
  close(): Promise<void>;
}

function bandInMemory(values: Uint8Array | Uint16Array, width: number): FileBand {
  return {
    async read(window): Promise<Samples> {
      const samples = values.slice(0, window.width * window.height);
      for (let row = 0; row < window.height; row++) {
        const start = (window.row + row) * width + window.column;
        samples.set(values.subarray(start, start + window.width), row * window.width);
      }
      return samples;
    },
  };
}

function fileOfPicture(path: string, { width, height, bands, white, transparent }: Picture): ImageFile {
  const opaque = transparent?.map((flag) => 1 - flag);
  return {
    path,
    width,
    height,
    bands: bands.map((values) => bandInMemory(values, width)),
    alpha: opaque && bandInMemory(opaque, width),
    bytes: white === 255,
    // A PNG of 16 bits mostly holds measurements, which fill a small part of its range.
    white: white === 255 ? white : undefined,
    close: async () => {},
  };
}

function mappedBand(raster: Raster, convert: (value: number) => number): FileBand {
  return { read: async (window) => (await raster.readWindow(0, window)).map(convert) };
}

function fileOfRaster(path: string, raster: Raster): ImageFile {
  const { width, height, grid, whyNoGrid, noData, palette, close } = raster;
  const file = { path, width, height, grid, whyNoGrid, bytes: raster.type === "uint8", close };
  if (palette && raster.bandCount === 1) {
    const bands = [0, 1, 2].map((channel) => mappedBand(raster, (index) => palette[index]?.[channel] ?? 0));
    return { ...file, bands, alpha: mappedBand(raster, (index) => (index === noData ? 0 : 1)), white: 255 };
  }
  const bandAt = (band: number): FileBand => ({ read: (window) => raster.readWindow(band, window), noData });
  return { ...file, bands: Array.from({ length: raster.bandCount }, (_, band) => bandAt(band)) };
}

export async function openImageFile(path: string): Promise<ImageFile> {
  const source = await openBytes({ href: path });
  if (!pictureFormat(source.head)) {
    const raster = await rasterOf(source).catch((thrown) => {
      throw /\.tiff?$/i.test(path) || !messageOf(thrown).includes("is not a TIFF")
        ? thrown
        : new InputError(`${path} is not a TIFF, PNG or JPEG. Save it as one of them.`);
    });
    return fileOfRaster(path, raster);
  }
  await source.close();
  return fileOfPicture(path, await readPicture(path));
}
