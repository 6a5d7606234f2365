/** Reads PNG and JPEG files. Unlike a TIFF, a picture is decoded whole. */
import { InputError } from "../../core/errors.ts";
import { openFileBytes } from "./file-bytes.ts";
import { type Decoded, MOST_PICTURE_BYTES, TO_GEOTIFF } from "./picture/decoded.ts";
import { uprightSteps } from "./picture/orientation.ts";
import { errorOfFile, FETCH_AGAIN, FormatError } from "./tiff/errors.ts";

export interface Picture {
  width: number;
  height: number;
  /** Grey alone, or red, green and blue, each row by row and the right way up. Palettes are looked up. */
  bands: (Uint8Array | Uint16Array)[];
  /** The value of white: 65,535 in a PNG of 16 bits, and otherwise 255. */
  white: number;
  /** 1 at each pixel that is wholly transparent. Absent if there is none. */
  transparent?: Uint8Array;
}

/** By the file's first bytes, whatever its name says. */
export function pictureFormat(head: Uint8Array): "png" | "jpeg" | undefined {
  const start = Buffer.from(head.subarray(0, 4)).toString("hex");
  return start === "89504e47" ? "png" : start.startsWith("ffd8ff") ? "jpeg" : undefined;
}

function pictureOf(decoded: Decoded): Picture {
  const { rgba, grey } = decoded;
  const { width, height, start, across, down } = uprightSteps(decoded);
  const wide = rgba instanceof Uint16Array;
  const channel = (offset: number): Uint8Array | Uint16Array => {
    const band = wide ? new Uint16Array(width * height) : new Uint8Array(width * height);
    for (let row = 0, at = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        band[at++] = rgba[4 * (start + row * down + column * across) + offset];
      }
    }
    return band;
  };
  const alpha = channel(3);
  return {
    width,
    height,
    bands: (grey ? [0] : [0, 1, 2]).map(channel),
    white: wide ? 65_535 : 255,
    transparent: alpha.includes(0) ? new Uint8Array(alpha.map((opacity) => (opacity === 0 ? 1 : 0))) : undefined,
  };
}

async function decode(bytes: Buffer): Promise<Decoded> {
  switch (pictureFormat(bytes)) {
    case "png":
      return (await import("./picture/png.ts")).decodePng(bytes);
    case "jpeg":
      return (await import("./picture/jpeg.ts")).decodeJpeg(bytes);
    default:
      throw new FormatError(
        bytes.length === 0 ? `is empty. ${FETCH_AGAIN}` : "is not a PNG or JPEG picture. Save it as one of them.",
      );
  }
}

/** `name` is for messages. A picture that cannot be read whole gives an `InputError`. */
export async function decodePicture(name: string, bytes: Uint8Array): Promise<Picture> {
  try {
    return pictureOf(await decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)));
  } catch (thrown) {
    throw errorOfFile(name, thrown);
  }
}

export async function readPicture(path: string): Promise<Picture> {
  const source = await openFileBytes(path, 0);
  try {
    if (source.size > MOST_PICTURE_BYTES) {
      throw new InputError(`${path} is larger than ${MOST_PICTURE_BYTES / 1e6} MB. ${TO_GEOTIFF}`);
    }
    const [bytes] = await source.read([{ offset: 0, length: source.size }]);
    return await decodePicture(path, bytes);
  } finally {
    await source.close();
  }
}
