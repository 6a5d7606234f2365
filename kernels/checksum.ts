import { held } from "./memory";

const MODULUS: u64 = 65_521;

/** So many bytes cannot overflow a lane of 32 bits. */
const STRETCH: u32 = 4096;

function sumLanes(lanes: v128): u64 {
  return (
    u64(u32(i32x4.extract_lane(lanes, 0))) +
    u32(i32x4.extract_lane(lanes, 1)) +
    u32(i32x4.extract_lane(lanes, 2)) +
    u32(i32x4.extract_lane(lanes, 3))
  );
}

/** Adler-32 (RFC 1950), 16 bytes at a time: each byte adds to the second sum once for every byte from it on. */
export function adler32(start: u32, end: u32): u32 {
  const earlyWeights = held(i16x8(16, 15, 14, 13, 12, 11, 10, 9));
  const lateWeights = held(i16x8(8, 7, 6, 5, 4, 3, 2, 1));
  const ones = held(i16x8.splat(1));
  let first: u64 = 1;
  let second: u64 = 0;
  let at = start;
  while (at + 16 <= end) {
    const stop = at + min(STRETCH, (end - at) & ~15);
    let sums = i32x4.splat(0);
    let sumsOfSums = sums;
    let weighted = sums;
    second += first * (stop - at);
    for (; at < stop; at += 16) {
      const early = v128.load8x8_u(at);
      const late = v128.load8x8_u(at, 8);
      sumsOfSums = i32x4.add(sumsOfSums, sums);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(early, late), ones));
      weighted = i32x4.add(
        weighted,
        i32x4.add(i32x4.dot_i16x8_s(early, earlyWeights), i32x4.dot_i16x8_s(late, lateWeights)),
      );
    }
    first = (first + sumLanes(sums)) % MODULUS;
    second = (second + 16 * sumLanes(sumsOfSums) + sumLanes(weighted)) % MODULUS;
  }
  for (; at < end; at++) {
    first += load<u8>(at);
    second += first;
  }
  return u32(((second % MODULUS) << 16) | (first % MODULUS));
}
