/**
 * Buffers of about a tile's size, kept for the next tile. A scene passes through a gigabyte of them, and fresh ones
 * cost more in page faults and garbage collection than inflating the scene does.
 */
const pool: ArrayBuffer[] = [];
const inUse = new WeakSet<ArrayBufferLike>();

/** A tile of 16 bits, with room for what a codec may add. Much smaller arrays are cheap to make afresh. */
const BUFFER_BYTES = 2 ** 17 + 2 ** 13;
const LEAST_BYTES = 2 ** 15;

/** Enough for the block caches and unwritten packs of two tasks: 44 MB. */
const MOST_BUFFERS = 320;

/** An array whose contents are left over from earlier use. It need not be released. */
export function acquireBuffer(length: number): Uint8Array<ArrayBuffer> {
  if (length <= LEAST_BYTES || length > BUFFER_BYTES) {
    return new Uint8Array(length);
  }
  const buffer = pool.pop() ?? new ArrayBuffer(BUFFER_BYTES);
  inUse.add(buffer);
  return new Uint8Array(buffer, 0, length);
}

export function copyToPooled(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const copy = acquireBuffer(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Nothing may use any part of the array's buffer after this. One that is not from the pool is left alone. */
export function releaseBuffer({ buffer }: ArrayBufferView): void {
  if (inUse.delete(buffer) && pool.length < MOST_BUFFERS) {
    pool.push(buffer as ArrayBuffer);
  }
}
