/**
 * Buffers of decoded blocks, kept for the next block. A fresh one costs a fifth as much as inflating into it, in page
 * faults and garbage collection.
 */
const spares: ArrayBufferLike[] = [];
const lent = new WeakSet<ArrayBufferLike>();

/** Enough for the caches of two readers, at the usual 128 kB a block. */
const MOST_SPARE_BYTES = 2 ** 25;

/** A copy of the bytes, in a buffer of its own. */
export function copyToSpare(bytes: Uint8Array): Uint8Array {
  const spare = spares.pop();
  const copy = spare?.byteLength === bytes.length ? new Uint8Array(spare) : new Uint8Array(bytes.length);
  copy.set(bytes);
  lent.add(copy.buffer);
  return copy;
}

/** Nothing may use the array after this. One that was not made here is left to the garbage collector. */
export function giveBack({ buffer }: ArrayBufferView): void {
  if (lent.delete(buffer) && spares.length * buffer.byteLength < MOST_SPARE_BYTES) {
    spares.push(buffer);
  }
}
