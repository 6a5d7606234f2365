/**
 * Decoding tables for DEFLATE's Huffman codes (RFC 1951, 3.2.2). An entry is 32 bits:
 *
 *     bits 0-7    bits to consume: the code and its extra bits
 *     bits 8-12   where the extra bits begin in a window: `EARLY_BITS` and the code's own length
 *     bits 13-15  flags
 *     bits 16-30  the literal, the base of a length, or four times the symbol of a distance
 *     bit 31      set if it ends a run of literals
 */

/** A window of bits begins this far before its code, which multiplies an index by the size of an entry for nothing. */
export const EARLY_BITS: u32 = 2;

/** A distance follows. The flag is also how far the table of distances lies from that of literals and lengths. */
export const LENGTH: u32 = 1 << 13;

export const END: u32 = 1 << 14;

/** A length of up to 10, which has no extra bits, as nearly all are in noisy imagery. */
export const SHORT: u32 = 1 << 15;

const PAUSE: u32 = 1 << 31;

/** The entry of a code that is longer than the table's index. It consumes more bits than any window holds. */
export const TOO_LONG: u32 = 63;

export const INDEX_BITS: u32 = 11;
export const HEADER_BITS: u32 = 7;

const LONGEST_CODE: u32 = 15;

/** It and the next must not occur. */
export const NO_DISTANCE: u32 = 30;

export const LITERALS: u32 = 4096;
export const DISTANCES: u32 = LITERALS + LENGTH;
export const HEADER: u32 = DISTANCES + LENGTH;

/** From each table to its count of codes of each length, and to its entries in the order of their codes. */
const COUNTS: u32 = 3 * LENGTH;
const COUNTS_BYTES: i32 = 64;
const SORTED: u32 = COUNTS + COUNTS_BYTES;

const STARTS: u32 = HEADER + (4 << HEADER_BITS);

/** One byte for each symbol: the length of its code. */
export const LENGTHS: u32 = STARTS + COUNTS_BYTES;

export function extraBitsOfDistance(symbol: u32): u32 {
  return symbol < 4 ? 0 : (symbol >> 1) - 1;
}

/** What a symbol stands for, with its extra bits in the low byte. One that must not occur is a pause with no flag. */
function meaningOf(table: u32, symbol: u32): u32 {
  if (table === DISTANCES) {
    return ((4 * symbol) << 16) | extraBitsOfDistance(symbol);
  }
  if (symbol <= 256) {
    return symbol === 256 ? PAUSE | END : symbol << 16;
  }
  if (symbol >= 285) {
    return symbol === 285 ? PAUSE | (258 << 16) | LENGTH : PAUSE;
  }
  const step = symbol - 257;
  const extra: u32 = step < 8 ? 0 : (step >> 2) - 1;
  const base: u32 = step < 8 ? step + 3 : ((4 + (step & 3)) << extra) + 3;
  return PAUSE | (base << 16) | LENGTH | (extra === 0 ? SHORT : extra);
}

/** False if the lengths ask for more codes than there are. */
function sortSymbols(table: u32, lengths: u32, symbols: u32): bool {
  const counts = table + COUNTS;
  memory.fill(counts, 0, COUNTS_BYTES);
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const at = counts + 4 * load<u8>(lengths + symbol);
    store<u32>(at, load<u32>(at) + 1);
  }
  let unused: i32 = 1;
  let start: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
    const count = load<u32>(counts + 4 * length);
    store<u32>(STARTS + 4 * length, start);
    start += count;
    unused = 2 * unused - count;
    if (unused < 0) {
      return false;
    }
  }
  for (let symbol: u32 = 0; symbol < symbols; symbol++) {
    const length: u32 = load<u8>(lengths + symbol);
    if (length > 0) {
      const place = load<u32>(STARTS + 4 * length);
      store<u32>(STARTS + 4 * length, place + 1);
      store<u32>(table + SORTED + 4 * place, meaningOf(table, symbol) + length + ((EARLY_BITS + length) << 8));
    }
  }
  return true;
}

/** Codes arrive highest bit first, so the table is indexed by the reversed code. It doubles with each length. */
export function buildTable(table: u32, indexBits: u32, lengths: u32, symbols: u32): bool {
  if (!sortSymbols(table, lengths, symbols)) {
    return false;
  }
  let sorted = table + SORTED;
  let reversed: u32 = 0;
  store<u32>(table, TOO_LONG);
  for (let length: u32 = 1; length <= indexBits; length++) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let count = load<u32>(table + COUNTS + 4 * length); count > 0; count--) {
      store<u32>(table + 4 * reversed, load<u32>(sorted));
      sorted += 4;
      // Adding one to a reversed code sets its highest clear bit, and clears those above.
      const bit: u32 = 0x80000000 >>> clz<u32>(reversed ^ ((1 << length) - 1));
      reversed = (reversed & (bit - 1)) | bit;
    }
  }
  return true;
}

/** Finds a code that is too long for the table, bit by bit. Bits that are no code give an entry that is unsound in either table. */
export function longEntry(table: u32, bits: u64): u32 {
  let code: u32 = 0;
  let first: u32 = 0;
  let place: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
    const count = load<u32>(table + COUNTS + 4 * length);
    code |= u32(bits >>> (length - 1)) & 1;
    if (code - first < count) {
      return load<u32>(table + SORTED + 4 * (place + code - first));
    }
    place += count;
    first = (first + count) << 1;
    code <<= 1;
  }
  return PAUSE | ((4 * NO_DISTANCE) << 16) | 1;
}
