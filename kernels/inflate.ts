/**
 * Inflates a zlib stream (RFC 1950 and 1951) from `STORED` into `BLOCK`. It beats zlib by working on whole buffers with
 * a 64-bit window of bits. It only ever says yes or no: the caller hands a stream that it refuses to zlib, for the cause.
 */
import { adler32 } from "./checksum";
import {
  buildTable,
  DISTANCE_BITS,
  DISTANCES,
  END,
  HEADER,
  HEADER_BITS,
  LENGTHS,
  LITERAL,
  LITERAL_BITS,
  LITERALS,
  longEntry,
  MATCH,
} from "./huffman";
import { BLOCK, STORED } from "./memory";

/** The order in which a block's header gives the lengths of its own code. */
const HEADER_ORDER: u32 = u32(memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]));

/** For each distance up to 16, the lane from which each of 16 bytes is copied. */
const SPREADS: u32 = 2048;
for (let at: u32 = 16; at < 17 * 16; at++) {
  store<u8>(SPREADS + at, (at & 15) % (at >> 4));
}

/** The address of the next bit, × 8. */
let position: u32 = 0;
let inputEnd: u32 = 0;
let written: u32 = 0;
let outputEnd: u32 = 0;

function peek(count: u32): u32 {
  return (load<u32>(position >> 3) >>> (position & 7)) & ((1 << count) - 1);
}

function take(count: u32): u32 {
  const value = peek(count);
  position += count;
  return value;
}

function copyPlainBlock(): bool {
  const from = (position + 7) >> 3;
  const length: u32 = load<u16>(from);
  if ((length ^ load<u16>(from, 2)) !== 0xffff || from + 4 + length > inputEnd || written + length > outputEnd) {
    return false;
  }
  memory.copy(written, from + 4, length);
  written += length;
  position = (from + 4 + length) << 3;
  return true;
}

function buildTables(literals: u32, distances: u32): bool {
  return (
    buildTable(LITERALS, LITERAL_BITS, LENGTHS, literals) &&
    buildTable(DISTANCES, DISTANCE_BITS, LENGTHS + literals, distances)
  );
}

function useFixedCodes(): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 32);
  return buildTables(288, 32);
}

function readCodes(): bool {
  const literals: u32 = 257 + take(5);
  const distances: u32 = 1 + take(5);
  const headerCodes: u32 = 4 + take(4);
  for (let at: u32 = 0; at < 19; at++) {
    store<u8>(LENGTHS + load<u8>(HEADER_ORDER + at), at < headerCodes ? take(3) : 0);
  }
  if (!buildTable(HEADER, HEADER_BITS, LENGTHS, 19)) {
    return false;
  }
  let filled: u32 = 0;
  while (filled < literals + distances) {
    const entry = load<u32>(HEADER + 4 * peek(HEADER_BITS));
    const symbol = entry >>> 16;
    position += entry & 255;
    if (entry === 0 || (symbol === 16 && filled === 0) || position >> 3 > inputEnd) {
      return false;
    }
    const repeats: u32 = symbol < 16 ? 1 : symbol === 16 ? 3 + take(2) : symbol === 17 ? 3 + take(3) : 11 + take(7);
    const length: u32 = symbol < 16 ? symbol : symbol === 16 ? load<u8>(LENGTHS + filled - 1) : 0;
    for (const end = filled + repeats; filled < end; filled++) {
      store<u8>(LENGTHS + filled, length);
    }
  }
  return filled === literals + distances && buildTables(literals, distances);
}

function finishMatch(start: u32, end: u32, distance: u32, first: v128): void {
  if (distance >= 16) {
    for (let to = start + 16; to < end; to += 16) {
      v128.store(to, v128.load(to - distance));
    }
    return;
  }
  const step = 16 - (16 % distance);
  for (let to = start + step; to < end; to += step) {
    v128.store(to, first);
  }
}

/** Half of all the time of reading a scene is spent here, so it is one long loop with its state in locals. */
function inflateCodedBlock(): bool {
  const lastInput = inputEnd + 8;
  const lastOutput = outputEnd;
  let to = written;
  let from = position >> 3;
  let bits: u64 = load<u64>(from) >>> (position & 7);
  // Only the low six bits of `held` count, which lets a whole entry be subtracted from it.
  let held: u32 = 56 - (position & 7);
  from += 7;
  let entry = load<u32>(4 * (u32(bits) & ((1 << LITERAL_BITS) - 1)), LITERALS);
  while (from <= lastInput && to <= lastOutput) {
    // At least 56 bits: enough for three literals and the next look-up, or for a length and a distance.
    bits |= load<u64>(from) << held;
    from += 7 - ((held >>> 3) & 7);
    held |= 56;
    if (entry & LITERAL) {
      store<u8>(to++, entry >>> 16);
      bits >>>= entry;
      held -= entry;
      entry = load<u32>(4 * (u32(bits) & ((1 << LITERAL_BITS) - 1)), LITERALS);
      if (entry & LITERAL) {
        store<u8>(to++, entry >>> 16);
        bits >>>= entry;
        held -= entry;
        entry = load<u32>(4 * (u32(bits) & ((1 << LITERAL_BITS) - 1)), LITERALS);
        if (entry & LITERAL) {
          store<u8>(to++, entry >>> 16);
          bits >>>= entry;
          held -= entry;
          entry = load<u32>(4 * (u32(bits) & ((1 << LITERAL_BITS) - 1)), LITERALS);
        }
      }
      continue;
    }
    if (!(entry & MATCH)) {
      if (entry & END) {
        written = to;
        position = (from << 3) - ((held - entry) & 63);
        return true;
      }
      entry = entry === 0 ? longEntry(LITERALS, bits) : 0;
      if (entry === 0) {
        return false;
      }
      continue;
    }
    const length = (entry >>> 16) + ((u32(bits) & ((1 << entry) - 1)) >>> ((entry >>> 8) & 15));
    bits >>>= entry;
    held -= entry;
    entry = load<u32>(4 * (u32(bits) & ((1 << DISTANCE_BITS) - 1)), DISTANCES);
    if (!(entry & MATCH)) {
      entry = longEntry(DISTANCES, bits);
      if (!(entry & MATCH)) {
        return false;
      }
    }
    const distance = (entry >>> 16) + ((u32(bits) & ((1 << entry) - 1)) >>> ((entry >>> 8) & 15));
    bits >>>= entry;
    held -= entry;
    // A refill leaves all 64 bits true, and a match takes at most 48 of them.
    entry = load<u32>(4 * (u32(bits) & ((1 << LITERAL_BITS) - 1)), LITERALS);
    if (distance > to - BLOCK) {
      return false;
    }
    const end = to + length;
    // A match nearer than 16 bytes repeats itself, so each vector is spread from its first `distance` bytes.
    const spread = v128.load(16 * min<u32>(distance, 16), SPREADS);
    const first = i8x16.swizzle(v128.load(to - distance), spread);
    v128.store(to, first);
    if (length > 16) {
      finishMatch(to, end, distance, first);
    }
    to = end;
  }
  return false;
}

function inflateNextBlock(): bool {
  const kind = take(2);
  if (kind === 0) {
    return copyPlainBlock();
  }
  return (kind === 1 ? useFixedCodes() : kind === 2 && readCodes()) && inflateCodedBlock();
}

/** Gives the number of bytes written, or -1 unless the stream is sound, fits in `most` bytes and has the right checksum. */
export function inflate(length: u32, most: u32): i32 {
  const header: u32 = bswap<u16>(load<u16>(STORED));
  // DEFLATE, a window of at most 32 kB, and no preset dictionary.
  if (length < 6 || (header & 0x8f20) !== 0x0800 || header % 31 !== 0) {
    return -1;
  }
  position = (STORED + 2) << 3;
  inputEnd = STORED + length;
  written = BLOCK;
  outputEnd = BLOCK + most;
  for (let last: u32 = 0; last === 0; ) {
    last = take(1);
    if (!inflateNextBlock() || (position + 39) >> 3 > inputEnd) {
      return -1;
    }
  }
  return bswap<u32>(load<u32>((position + 7) >> 3)) === adler32(BLOCK, written) ? i32(written - BLOCK) : -1;
}
