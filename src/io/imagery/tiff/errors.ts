import { DeniedError, InputError, messageOf, TransientError } from "../../../core/errors.ts";
import { isRemote, shownUrl } from "../../net/url.ts";

export const FETCH_AGAIN = "Download or copy it again.";

export const REWRITE = "Rewrite it with: gdal_translate -co TILED=YES -co COMPRESS=DEFLATE IN.tif OUT.tif";

/** What is wrong with a file and the way out, worded to follow the file's name. */
export class FormatError extends Error {}

/** What a server sends in place of a file that it will not give. */
class ErrorPage extends FormatError {}

export function damaged(cause: string): FormatError {
  return new FormatError(`is damaged: ${cause}. ${FETCH_AGAIN}`);
}

export function truncated(size: number, needed: number): FormatError {
  return new FormatError(`is truncated: it has ${size} bytes, and needs at least ${needed}. ${FETCH_AGAIN}`);
}

/** Whatever reading a file threw, as one of the two faults that callers know. */
export function errorOfFile(name: string, thrown: unknown): InputError | TransientError {
  if (thrown instanceof InputError || thrown instanceof TransientError) {
    return thrown;
  }
  if (/allocation failed/i.test(messageOf(thrown))) {
    return new TransientError(`${shownUrl(name)} cannot be read just now: memory is short.`);
  }
  const formatError = thrown instanceof FormatError ? thrown : damaged(messageOf(thrown));
  const isDenial = thrown instanceof ErrorPage && isRemote(name);
  return new (isDenial ? DeniedError : InputError)(`${shownUrl(name)} ${formatError.message}`, { cause: thrown });
}

const HDF =
  "is an HDF file, which Leafwatch cannot read. Convert each layer to a GeoTIFF named GRANULE_LAYER.tif " +
  "(`gdalinfo FILE.hdf` lists the layers, and `gdal_translate 'SUBDATASET_NAME' GRANULE_LAYER.tif` converts one), " +
  "or order GeoTIFFs from AppEEARS.";

const JPEG_2000 =
  "is a JPEG 2000 file, which Leafwatch cannot read. Convert each band beside the original, keeping its name: " +
  "gdal_translate -of COG BAND.jp2 BAND.tif";

/** By how the file starts, in hexadecimal. */
const OTHER_FORMATS: [start: RegExp, fault: string, type?: typeof FormatError][] = [
  [/^$/, `is empty. ${FETCH_AGAIN}`],
  [/^(0e031301|89484446)/, HDF],
  [/^(0000000c6a502020|ff4fff51)/, JPEG_2000],
  [
    /^(efbbbf)?(20|09|0a|0d)*3c/,
    `is an HTML or XML page, not a TIFF: probably an error or login page. ${FETCH_AGAIN}`,
    ErrorPage,
  ],
  [
    /^(efbbbf)?(20|09|0a|0d)*7b/,
    `is JSON text, not a TIFF: probably a server's error message. ${FETCH_AGAIN}`,
    ErrorPage,
  ],
  [/^(504b0304|1f8b)/, "is a compressed archive, not a TIFF. Unpack it."],
  [/^(89504e47|ffd8ff)/, "is a PNG or JPEG picture, not a TIFF. Use the original GeoTIFF."],
  [/^(00)+$/, `starts with zeros, like a download that has not finished. ${FETCH_AGAIN}`],
];

export function notTiff(head: Uint8Array): FormatError {
  const start = Buffer.from(head.subarray(0, 64)).toString("hex");
  const [, fault = `is not a TIFF. ${FETCH_AGAIN}`, Type = FormatError] =
    OTHER_FORMATS.find(([pattern]) => pattern.test(start)) ?? [];
  return new Type(fault);
}
