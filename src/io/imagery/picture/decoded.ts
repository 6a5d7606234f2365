import { damaged, FormatError } from "../tiff/errors.ts";

/** A picture as its file stores it. */
export interface Decoded {
  width: number;
  height: number;
  rgba: Uint8Array | Uint8ClampedArray | Uint16Array;
  /** Red, green and blue are the same. */
  grey: boolean;
  /** The TIFF structure that holds its EXIF tags. */
  exif?: Buffer;
}

/** Decoding takes 10 to 20 bytes for each pixel, so these keep it within about 2 GB. */
const MOST_PIXELS = 100_000_000;
export const MOST_PICTURE_BYTES = 500_000_000;

export const TO_GEOTIFF = "Convert it to a TIFF, which is read in parts: gdal_translate -co TILED=YES IN OUT.tif";

/** Call it on the header's figures, before anything is decoded. */
export function checkSize(width: number, height: number): void {
  if (width === 0 || height === 0) {
    throw damaged("its header gives it no pixels");
  }
  if (width * height > MOST_PIXELS) {
    throw new FormatError(
      `has ${width} x ${height} pixels, and a PNG or JPEG may have ${MOST_PIXELS / 1e6} million. ${TO_GEOTIFF}`,
    );
  }
}
