const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const TABLE_SIZE = 4096;

// Every entry of the table is a stretch of what has been written already.
const starts = new Int32Array(TABLE_SIZE);
const lengths = new Int32Array(TABLE_SIZE);

/**
 * TIFF's LZW, up to `size` bytes. The decoder of `geotiff` has too small a table for files from some writers, such
 * as SNAP, sets no limit on its output, and is many times slower.
 */
export function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let written = 0;
  let free = FIRST_FREE;
  let codeBits = 9;
  let previousLength = 0;
  let buffer = 0;
  let buffered = 0;
  let next = 0;
  while (written < size) {
    while (buffered < codeBits && next < input.length) {
      buffer = (buffer << 8) | input[next++];
      buffered += 8;
    }
    buffered -= codeBits;
    const code = buffered < 0 ? END : (buffer >>> buffered) & ((1 << codeBits) - 1);
    if (code === END) {
      break;
    }
    if (code === CLEAR) {
      free = FIRST_FREE;
      codeBits = 9;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && free < TABLE_SIZE) {
      starts[free] = written - previousLength;
      lengths[free++] = previousLength + 1;
      // Codes widen one entry early.
      codeBits += free === (1 << codeBits) - 1 && codeBits < 12 ? 1 : 0;
    }
    if (code < CLEAR) {
      output[written++] = code;
      previousLength = 1;
    } else if (code < free) {
      previousLength = lengths[code];
      const end = Math.min(size, written + previousLength);
      for (let from = starts[code]; written < end; ) {
        output[written++] = output[from++];
      }
    } else {
      throw new Error("an LZW code is not in the table");
    }
  }
  return output.subarray(0, written);
}
