/** Turns the tokens of `lanes` into bytes in `BLOCK`. */
import { EARLY_BITS, extraBitsOfDistance, LENGTH, NO_DISTANCE, SHORT } from "./huffman";
import { LANE_BYTES, LANE_COUNT, TOKENS, WINDOWS } from "./lanes";
import { BLOCK, LANES } from "./memory";

/** Each token's literal as one byte, so that a run of them is copied at once. */
const LITERAL_BYTES: u32 = LANES + 3 * LANE_COUNT * LANE_BYTES;

/** For each distance up to 16, the lane from which each of 16 bytes is copied. */
const SPREADS: u32 = 2048;
for (let at: u32 = 16; at < 17 * 16; at++) {
  store<u8>(SPREADS + at, (at & 15) % (at >> 4));
}

/** By symbol. A distance that must not occur reaches back further than any block does. */
const DISTANCE_BASES: u32 = 2560;
const DISTANCE_MASKS: u32 = DISTANCE_BASES + 4 * 32;
for (let symbol: u32 = 0; symbol < 32; symbol++) {
  const extra = extraBitsOfDistance(symbol);
  const base: u32 = symbol < 4 ? symbol + 1 : ((2 + (symbol & 1)) << extra) + 1;
  store<u32>(4 * symbol, symbol < NO_DISTANCE ? base : 1 << 30, DISTANCE_BASES);
  store<u32>(4 * symbol, (1 << extra) - 1, DISTANCE_MASKS);
}

/** The address of the next byte. */
export let written: u32 = 0;
let outputEnd: u32 = 0;

export function beginOutput(most: u32): void {
  written = BLOCK;
  outputEnd = BLOCK + most;
}

export function writePlain(from: u32, length: u32): bool {
  if (written + length > outputEnd) {
    return false;
  }
  memory.copy(written, from, length);
  written += length;
  return true;
}

/** Sets out the literals of 16 tokens, and gives a bit for each token that ends a run of them. */
function sift(first: u32): u64 {
  const early = i16x8.narrow_i32x4_s(
    i32x4.shr_s(v128.load(first, TOKENS), 16),
    i32x4.shr_s(v128.load(first, TOKENS + 16), 16),
  );
  const late = i16x8.narrow_i32x4_s(
    i32x4.shr_s(v128.load(first, TOKENS + 32), 16),
    i32x4.shr_s(v128.load(first, TOKENS + 48), 16),
  );
  v128.store(first >>> 2, i8x16.narrow_i16x8_u(early, late), LITERAL_BYTES);
  return u32(i8x16.bitmask(i8x16.narrow_i16x8_s(early, late)));
}

/** As `sift`, for 64 tokens or those before `end`. */
function siftMany(first: u32, end: u32): u64 {
  const pauses =
    inline.always(sift(first)) |
    (inline.always(sift(first + 64)) << 16) |
    (inline.always(sift(first + 128)) << 32) |
    (inline.always(sift(first + 192)) << 48);
  return end - first >= 4 * 64 ? pauses : pauses & ((u64(1) << ((end - first) >>> 2)) - 1);
}

/** It writes up to 32 bytes more. The first step lies outside the loop, since it is nearly always the only one. */
function copyLiterals(to: u32, from: u32, count: u32): void {
  v128.store(to, v128.load(from, LITERAL_BYTES));
  v128.store(to, v128.load(from, LITERAL_BYTES + 16), 16);
  if (count > 32) {
    for (let at: u32 = 32; at < count; at += 16) {
      v128.store(to + at, v128.load(from + at, LITERAL_BYTES));
    }
  }
}

/** It writes up to 16 bytes more. A match nearer than 16 bytes repeats itself, so it is spread from its first ones. */
function copyMatch(to: u32, length: u32, distance: u32): void {
  if (distance >= 16) {
    for (let at = to; at < to + length; at += 16) {
      v128.store(at, v128.load(at - distance));
    }
    return;
  }
  const pattern = i8x16.swizzle(v128.load(to - distance), v128.load(16 * distance, SPREADS));
  const step: u32 = length > 16 ? 16 - (16 % distance) : 16;
  for (let at = to; at < to + length; at += step) {
    v128.store(at, pattern);
  }
}

function extraBitsOf(token: u32): u32 {
  return load<u32>(token, WINDOWS) >>> load<u8>(token, TOKENS + 1);
}

function distanceAfter(token: u32): u32 {
  const symbol: u32 = load<u8>(token, TOKENS + 4 + 2);
  const extra = load<u32>(token, WINDOWS + 4) >>> load<u8>(token, TOKENS + 4 + 1);
  return load<u32>(symbol, DISTANCE_BASES) + (extra & load<u32>(symbol, DISTANCE_MASKS));
}

/**
 * Writes the tokens from `first` to `end`, which part no length from its distance. Gives the token at which it
 * stopped: `end`, or one that is neither a literal nor a sound match. It may write 10 kB past the end of the output.
 */
export function writeTokens(first: u32, end: u32): u32 {
  let to = written;
  let literals = first >>> 2;
  for (let sifted = first; sifted < end && to <= outputEnd; sifted += 4 * 64) {
    for (let pauses = inline.always(siftMany(sifted, end)); pauses !== 0; pauses &= pauses - 1) {
      const token = sifted + 4 * u32(ctz(pauses));
      const count = (token >>> 2) - literals;
      inline.always(copyLiterals(to, literals, count));
      to += count;
      literals += count + 2;
      const entry = load<u32>(token, TOKENS);
      const distance = inline.always(distanceAfter(token));
      let length = (entry >>> 16) & 0x7fff;
      if (distance > to - BLOCK) {
        written = to;
        return token;
      }
      if (distance >= 16) {
        v128.store(to, v128.load(to - distance));
        if (entry & SHORT) {
          to += length;
          continue;
        }
      }
      if (!(entry & LENGTH)) {
        written = to;
        return token;
      }
      length += extraBitsOf(token) & ((1 << (entry + EARLY_BITS - (entry >>> 8))) - 1);
      inline.always(copyMatch(to, length, distance));
      to += length;
    }
  }
  const count = (end >>> 2) - literals;
  inline.always(copyLiterals(to, literals, count));
  written = to + count;
  return end;
}

export function fitsOutput(): bool {
  return written <= outputEnd;
}
