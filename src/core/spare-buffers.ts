/**
 * Buffers of about a tile's size, kept for the next tile. A scene passes through a gigabyte of them, and fresh ones
 * cost more in page faults and garbage collection than inflating the scene does.
 */
const spares: ArrayBuffer[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** A tile of 16 bits, with room for what a codec may add. Much smaller arrays are cheap to make afresh. */
const SPARE_BYTES = 2 ** 17 + 2 ** 13;
const LEAST_BYTES = 2 ** 15;

/** Enough for the block caches and unwritten packs of two tasks: 44 MB. */
const MOST_SPARES = 320;

/** An array whose contents are left over from earlier use. It need not be given back. */
export function borrow(length: number): Uint8Array<ArrayBuffer> {
  if (length <= LEAST_BYTES || length > SPARE_BYTES) {
    return new Uint8Array(length);
  }
  const buffer = spares.pop() ?? new ArrayBuffer(SPARE_BYTES);
  lent.add(buffer);
  return new Uint8Array(buffer, 0, length);
}

export function copyToSpare(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const copy = borrow(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Nothing may use any part of the array's buffer after this. One that was not borrowed is left alone. */
export function giveBack({ buffer }: ArrayBufferView): void {
  if (lent.delete(buffer) && spares.length < MOST_SPARES) {
    spares.push(buffer as ArrayBuffer);
  }
}
