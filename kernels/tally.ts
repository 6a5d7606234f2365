/** Passes over the tile in `NDVI`, eight pixels at a time. */
import { held, NDVI, NO_DATA, RED, RUNS } from "./memory";

/** As in the core's summary. One more bin takes the pixels that do not count. */
const BIN_COUNT: i16 = 2001;
const BIN_SHIFT: i16 = 10_005;

/** Neighbours often share a bin, so they take turns between four sets, and need not wait for each other. */
const SET_BYTES: u32 = 8192 - 128;

/** The counts of the bins (32 bits each), and after them the pixels, their sum and their squares (doubles). */
export const TALLY: u32 = RED;
export const TOTALS: u32 = RED + 4 * SET_BYTES;

function countFour(places: u64): void {
  const first = u32(places) & 0xffff;
  const second = u32(places) >>> 16;
  const third = u32(places >>> 32) & 0xffff;
  const fourth = u32(places >>> 48);
  store<u32>(first, load<u32>(first, TALLY) + 1, TALLY);
  store<u32>(second, load<u32>(second, TALLY + SET_BYTES) + 1, TALLY + SET_BYTES);
  store<u32>(third, load<u32>(third, TALLY + 2 * SET_BYTES) + 1, TALLY + 2 * SET_BYTES);
  store<u32>(fourth, load<u32>(fourth, TALLY + 3 * SET_BYTES) + 1, TALLY + 3 * SET_BYTES);
}

/** Counts and sums the pixels of `RUNS` that have a value, into `TALLY` and `TOTALS`. */
export function tally(runCount: u32): void {
  const lanes = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  const noData = held(i16x8.splat(NO_DATA));
  const shift = held(i16x8.splat(BIN_SHIFT));
  const lastBin = held(i16x8.splat(BIN_COUNT));
  // Multiplying by 26,214 / 32,768 with rounding, then dropping three bits, divides by ten.
  const fourFifths = held(i16x8.splat(26_214));
  const ones = held(i16x8.splat(1));
  let sums = i32x4.splat(0);
  let squares = i64x2.splat(0);
  memory.fill(TALLY, 0, 4 * SET_BYTES);
  for (let run: u32 = 0; run < runCount; run++) {
    const end = load<u32>(8 * run, RUNS) + load<u32>(8 * run + 4, RUNS);
    for (let at = load<u32>(8 * run, RUNS); at < end; at += 8) {
      const stored = v128.load(2 * at, NDVI);
      let skipped = i16x8.eq(stored, noData);
      if (end - at < 8) {
        skipped = v128.or(skipped, i16x8.ge_s(lanes, i16x8.splat(i16(end - at))));
      }
      if (i8x16.bitmask(skipped) !== 0xffff) {
        const values = v128.andnot(stored, skipped);
        const pairs = i32x4.dot_i16x8_s(values, values);
        const bins = i16x8.shr_u(i16x8.q15mulr_sat_s(i16x8.add(values, shift), fourFifths), 3);
        const places = i16x8.shl(i16x8.min_u(v128.or(bins, skipped), lastBin), 2);
        sums = i32x4.add(sums, i32x4.dot_i16x8_s(values, ones));
        squares = i64x2.add(squares, i64x2.add(i64x2.extend_low_i32x4_u(pairs), i64x2.extend_high_i32x4_u(pairs)));
        inline.always(countFour(i64x2.extract_lane(places, 0)));
        inline.always(countFour(i64x2.extract_lane(places, 1)));
      }
    }
  }
  let pixels: u32 = 0;
  for (let at: u32 = 0; at < 4 * u32(BIN_COUNT); at += 4) {
    const count =
      load<u32>(at, TALLY) +
      load<u32>(at, TALLY + SET_BYTES) +
      load<u32>(at, TALLY + 2 * SET_BYTES) +
      load<u32>(at, TALLY + 3 * SET_BYTES);
    store<u32>(at, count, TALLY);
    pixels += count;
  }
  const sum =
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3);
  store<f64>(TOTALS, pixels);
  store<f64>(TOTALS, sum, 8);
  store<f64>(TOTALS, f64(i64x2.extract_lane(squares, 0) + i64x2.extract_lane(squares, 1)), 16);
}
