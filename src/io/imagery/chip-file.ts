/** Chips from JPEG, PNG and TIFF files. */
import { InputError } from "../../core/errors.ts";
import type { Window } from "../../core/geo/grid.ts";
import { CHIP_SIDES, type Chip } from "../../core/learn/chip.ts";
import type { Asset } from "../../core/products/granule.ts";
import { type ByteSource, readRanges } from "./byte-source.ts";
import { openBytes } from "./open-bytes.ts";
import { MOST_PICTURE_BYTES, TO_GEOTIFF } from "./picture/decoded.ts";
import { decodePicture, pictureFormat } from "./picture.ts";
import { type Raster, rasterOf } from "./raster.ts";
import { errorOfFile } from "./tiff/errors.ts";

/** A larger image is judged by its middle. Shrinking it would change its texture. */
function middleOf(image: { width: number; height: number }): Window {
  const width = Math.min(image.width, CHIP_SIDES.most);
  const height = Math.min(image.height, CHIP_SIDES.most);
  return { column: (image.width - width) >> 1, row: (image.height - height) >> 1, width, height };
}

/** Takes the first three bands, or the first for all three. */
function threeOf<Band>(bands: Band[]): Band[] {
  return bands.length < 3 ? [bands[0], bands[0], bands[0]] : bands.slice(0, 3);
}

async function pictureChip(source: ByteSource): Promise<Chip> {
  if (source.size > MOST_PICTURE_BYTES) {
    throw new InputError(`${source.name} is larger than ${MOST_PICTURE_BYTES / 1e6} MB. ${TO_GEOTIFF}`);
  }
  const [file] = await readRanges(source, [{ offset: 0, length: source.size }]);
  const picture = await decodePicture(source.name, file);
  const { column, row, width, height } = middleOf(picture);
  const bands = threeOf(picture.bands).map((band) => {
    const values = new Float32Array(width * height);
    for (let y = 0, at = 0; y < height; y++) {
      for (let x = 0, pixel = (row + y) * picture.width + column; x < width; x++, pixel++) {
        values[at++] = picture.transparent?.[pixel] ? Number.NaN : band[pixel];
      }
    }
    return values;
  });
  return { width, height, bands, bytes: picture.white === 255 };
}

/** Black counts as nodata in a file that names none, as mosaics are padded with it. */
export async function rasterChip(raster: Raster, window: Window): Promise<Chip> {
  const { palette, noData } = raster;
  const stored: Float32Array[] = [];
  for (const band of threeOf([...Array(raster.bandCount).keys()])) {
    stored.push(new Float32Array(await raster.readWindow(band, window)));
  }
  const mask = await raster.mask();
  const opacity = await mask?.raster.readWindow(mask.band, window);
  const fill = noData === undefined ? (palette || mask ? Number.NaN : 0) : Math.fround(noData);
  const bytes = raster.type === "uint8" || palette !== undefined;
  const hasData = (pixel: number): boolean => {
    const fills =
      Number(stored[0][pixel] === fill) + Number(stored[1][pixel] === fill) + Number(stored[2][pixel] === fill);
    // One band of bytes reaches its fill value in any deep shadow or glint.
    const isFill = fills >= (bytes || noData === undefined ? 3 : 1);
    return !isFill && opacity?.[pixel] !== 0 && Number.isFinite(stored[0][pixel] + stored[1][pixel] + stored[2][pixel]);
  };
  const bands = stored.map((values, band) =>
    values.map((value, pixel) => (hasData(pixel) ? (palette?.[value]?.[band] ?? value) : Number.NaN)),
  );
  return { width: window.width, height: window.height, bands, bytes };
}

export async function readChip(asset: Asset): Promise<Chip> {
  const source = await openBytes(asset).catch((thrown) => Promise.reject(errorOfFile(asset.href, thrown)));
  if (pictureFormat(source.head) || !/^(?:II|MM)/.test(String.fromCharCode(...source.head.subarray(0, 2)))) {
    return pictureChip(source).finally(() => source.close());
  }
  const raster = await rasterOf(source);
  return rasterChip(raster, middleOf(raster)).finally(() => raster.close());
}
