import type { Layout } from "./layout.ts";

export const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 };

function sumRows(values: Uint8Array | Uint16Array | Int32Array, rowLength: number, stride: number): void {
  for (let start = 0; start < values.length; start += rowLength) {
    for (let first = start; first < start + stride; first++) {
      let sum = 0;
      for (let at = first, end = start + rowLength; at < end; at += stride) {
        sum = (sum + values[at]) | 0;
        values[at] = sum;
      }
    }
  }
}

/** Undoes horizontal differencing in place. The bytes are whole rows, aligned, and in this machine's order. */
export function undoHorizontal(bytes: Uint8Array, { bits, rowBytes, bandsPerBlock }: Layout): void {
  const { buffer, byteOffset, length } = bytes;
  if (bits === 8) {
    sumRows(new Uint8Array(buffer, byteOffset, length), rowBytes, bandsPerBlock);
  } else if (bits === 16) {
    sumRows(new Uint16Array(buffer, byteOffset, length / 2), rowBytes / 2, bandsPerBlock);
  } else if (bits === 32) {
    sumRows(new Int32Array(buffer, byteOffset, length / 4), rowBytes / 4, bandsPerBlock);
  } else {
    const values = new BigUint64Array(buffer, byteOffset, length / 8);
    for (let at = 0; at < values.length; at++) {
      values[at] += at % (rowBytes / 8) >= bandsPerBlock ? values[at - bandsPerBlock] : 0n;
    }
  }
}

/** Undoes the predictor of Adobe's Technical Note 3: each row holds differenced planes of bytes, highest first. */
export function undoFloatingPoint(bytes: Uint8Array, { bits, rowBytes, bandsPerBlock }: Layout): void {
  sumRows(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), rowBytes, bandsPerBlock);
  const size = bits / 8;
  const count = rowBytes / size;
  const planes = new Uint8Array(rowBytes);
  for (let start = 0; start < bytes.length; start += rowBytes) {
    planes.set(bytes.subarray(start, start + rowBytes));
    for (let byte = 0; byte < size; byte++) {
      const plane = (size - 1 - byte) * count;
      for (let sample = 0; sample < count; sample++) {
        bytes[start + sample * size + byte] = planes[plane + sample];
      }
    }
  }
}
