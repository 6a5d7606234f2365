import { BLOCK } from "./memory";

/** Undoes TIFF's horizontal differencing in `BLOCK`, for one band of 16 bits. Each vector is summed in three steps. */
export function undoDifferences(bytes: u32, rowBytes: u32): void {
  const lastLane = i16x8.splat(0x0f0e);
  const fourthLane = i16x8(-1, -1, -1, -1, 0x0706, 0x0706, 0x0706, 0x0706);
  for (let row = BLOCK; row + rowBytes <= BLOCK + bytes; row += rowBytes) {
    let carry = i16x8.splat(0);
    let at = row;
    for (; at + 16 <= row + rowBytes; at += 16) {
      let sums = v128.load(at);
      sums = i16x8.add(sums, i64x2.shl(sums, 16));
      sums = i16x8.add(sums, i64x2.shl(sums, 32));
      sums = i16x8.add(sums, i8x16.swizzle(sums, fourthLane));
      v128.store(at, i16x8.add(sums, carry));
      carry = i16x8.add(carry, i8x16.swizzle(sums, lastLane));
    }
    for (let sum: u32 = i16x8.extract_lane_u(carry, 0); at < row + rowBytes; at += 2) {
      sum += load<u16>(at);
      store<u16>(at, sum);
    }
  }
}
