/**
 * Decoding tables for DEFLATE's Huffman codes (RFC 1951, 3.2.2). An entry is 32 bits:
 *
 *     bits 0-7    bits to consume: the code and its extra bits. 0 for a code longer than the table's index
 *     bits 8-11   the code's own length
 *     bits 12-15  flags
 *     bits 16-31  the literal, or the base of a length or distance
 */

export const LITERAL: u32 = 1 << 12;
export const MATCH: u32 = 1 << 13;
export const END: u32 = 1 << 14;

export const LITERAL_BITS: u32 = 11;
export const DISTANCE_BITS: u32 = 9;
export const HEADER_BITS: u32 = 7;

const LONGEST_CODE: u32 = 15;

/** Before each table: the count of codes of each length, then the entries in the order of their codes. */
const COUNTS_BYTES: i32 = 64;
const SORTED_BYTES: i32 = 288 * 4;
const PRELUDE: i32 = COUNTS_BYTES + SORTED_BYTES;

export const LITERALS: u32 = 4096;
export const DISTANCES: u32 = LITERALS + (4 << LITERAL_BITS) + PRELUDE;
export const HEADER: u32 = DISTANCES + (4 << DISTANCE_BITS) + PRELUDE;
const STARTS: u32 = HEADER + (4 << HEADER_BITS);

/** One byte for each symbol: the length of its code. */
export const LENGTHS: u32 = STARTS + COUNTS_BYTES;

/** What a symbol stands for, with its extra bits in the low byte. No flag for a symbol that must not occur. */
function meaningOf(table: u32, symbol: u32): u32 {
  if (table === DISTANCES) {
    const extra: u32 = symbol < 4 ? 0 : (symbol >> 1) - 1;
    const base: u32 = symbol < 4 ? symbol + 1 : ((2 + (symbol & 1)) << extra) + 1;
    return symbol < 30 ? (base << 16) | MATCH | extra : 0;
  }
  if (symbol <= 256) {
    return symbol === 256 ? END : (symbol << 16) | LITERAL;
  }
  if (symbol >= 285) {
    return symbol === 285 ? (258 << 16) | MATCH : 0;
  }
  const step = symbol - 257;
  const extra: u32 = step < 8 ? 0 : (step >> 2) - 1;
  const base: u32 = step < 8 ? step + 3 : ((4 + (step & 3)) << extra) + 3;
  return (base << 16) | MATCH | extra;
}

/** False if the lengths ask for more codes than there are. */
function sortSymbols(table: u32, lengths: u32, symbols: u32): bool {
  const counts = table - PRELUDE;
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
      store<u32>(table - SORTED_BYTES + 4 * place, meaningOf(table, symbol) + length + (length << 8));
    }
  }
  return true;
}

/** Codes arrive highest bit first, so the table is indexed by the reversed code. It doubles with each length. */
export function buildTable(table: u32, indexBits: u32, lengths: u32, symbols: u32): bool {
  if (!sortSymbols(table, lengths, symbols)) {
    return false;
  }
  let sorted = table - SORTED_BYTES;
  let reversed: u32 = 0;
  store<u32>(table, 0);
  for (let length: u32 = 1; length <= indexBits; length++) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let count = load<u32>(table - PRELUDE + 4 * length); count > 0; count--) {
      store<u32>(table + 4 * reversed, load<u32>(sorted));
      sorted += 4;
      // Adding one to a reversed code sets its highest clear bit, and clears those above.
      const bit: u32 = 0x80000000 >>> clz<u32>(reversed ^ ((1 << length) - 1));
      reversed = (reversed & (bit - 1)) | bit;
    }
  }
  return true;
}

/** Finds a code that is too long for the table, bit by bit. 0 if the bits are no code. */
export function longEntry(table: u32, bits: u64): u32 {
  let code: u32 = 0;
  let first: u32 = 0;
  let place: u32 = 0;
  for (let length: u32 = 1; length <= LONGEST_CODE; length++) {
    const count = load<u32>(table - PRELUDE + 4 * length);
    code |= u32(bits >>> (length - 1)) & 1;
    if (code - first < count) {
      return load<u32>(table - SORTED_BYTES + 4 * (place + code - first));
    }
    place += count;
    first = (first + count) << 1;
    code <<= 1;
  }
  return 0;
}
