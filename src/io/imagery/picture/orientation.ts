import type { Decoded } from "./decoded.ts";

const ORIENTATION_TAG = 0x0112;
const UPRIGHT = 1;
const ENTRY_BYTES = 12;

/** EXIF's orientation, 1 to 8. Like a viewer, it takes a picture whose tags are broken as upright. */
function orientationOf(exif: Buffer): number {
  const little = exif[0] === 0x49;
  const view = new DataView(exif.buffer, exif.byteOffset, exif.length);
  const directory = exif.length >= 8 ? view.getUint32(4, little) : exif.length;
  const entries = directory + 2 <= exif.length ? view.getUint16(directory, little) : 0;
  const end = Math.min(exif.length, directory + 2 + entries * ENTRY_BYTES);
  for (let at = directory + 2; at + ENTRY_BYTES <= end; at += ENTRY_BYTES) {
    if (view.getUint16(at, little) === ORIENTATION_TAG) {
      const orientation = view.getUint16(at + 8, little);
      return orientation >= 1 && orientation <= 8 ? orientation : UPRIGHT;
    }
  }
  return UPRIGHT;
}

/** The upright picture's size. Its pixel at a row and column is stored at `start + row * down + column * across`. */
export interface UprightSteps {
  width: number;
  height: number;
  start: number;
  across: number;
  down: number;
}

export function uprightSteps({ width, height, exif }: Decoded): UprightSteps {
  const orientation = exif ? orientationOf(exif) : UPRIGHT;
  const fromRight = [2, 3, 7, 8].includes(orientation);
  const fromBottom = [3, 4, 6, 7].includes(orientation);
  const start = (fromRight ? width - 1 : 0) + (fromBottom ? (height - 1) * width : 0);
  const nextColumn = fromRight ? -1 : 1;
  const nextRow = fromBottom ? -width : width;
  return orientation <= 4
    ? { width, height, start, across: nextColumn, down: nextRow }
    : { width: height, height: width, start, across: nextRow, down: nextColumn };
}
