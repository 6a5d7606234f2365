import { clearTile } from "./codec";
import { NDVI, NIR, NO_DATA, RED, RUNS } from "./memory";

const NDVI_SCALE: f64 = 10_000;

/**
 * What a band's stored numbers mean, set before each tile. They are handled as signed, an unsigned one less 32,768.
 * They are clear from `least` to `most`, but for two.
 */
const MEANINGS: u32 = 3072;
const MEANING_BYTES: u32 = 6 * 16;
export const RED_MEANING: u32 = MEANINGS;
export const NIR_MEANING: u32 = MEANINGS + MEANING_BYTES;

/** Band 0 is red, and band 1 near infrared. `fill` and `noData` may be any number that is not clear. */
export function describeBand(band: u32, scale: f64, offset: f64, least: i16, most: i16, fill: i16, noData: i16): void {
  const at = MEANINGS + band * MEANING_BYTES;
  v128.store(at, f64x2.splat(scale));
  v128.store(at, f64x2.splat(offset), 16);
  v128.store(at, i16x8.splat(least), 32);
  v128.store(at, i16x8.splat(most), 48);
  v128.store(at, i16x8.splat(fill), 64);
  v128.store(at, i16x8.splat(noData), 80);
}

export function unclear(stored: v128, meaning: u32): v128 {
  const outside = v128.or(i16x8.lt_s(stored, v128.load(meaning, 32)), i16x8.gt_s(stored, v128.load(meaning, 48)));
  return v128.or(outside, v128.or(i16x8.eq(stored, v128.load(meaning, 64)), i16x8.eq(stored, v128.load(meaning, 80))));
}

/** Of the two low lanes, in doubles. */
export function reflectanceOfTwo(stored: v128, meaning: u32): v128 {
  return f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(stored), v128.load(meaning)), v128.load(meaning, 16));
}

/** Truncates into lanes 0 and 2. Adding 2^52 leaves the number in the low bits, far faster than converting it. */
export function wholeOfTwo(doubles: v128): v128 {
  return f64x2.add(f64x2.trunc(doubles), f64x2.splat(4_503_599_627_370_496));
}

/** Of the two low lanes, in doubles and in the same steps as the plain version. The result is in lanes 0 and 2. */
function raisedNdviOfTwo(reds: v128, nirs: v128): v128 {
  const red = inline.always(reflectanceOfTwo(reds, RED_MEANING));
  const nir = inline.always(reflectanceOfTwo(nirs, NIR_MEANING));
  const raised = f64x2.add(
    f64x2.div(f64x2.mul(f64x2.splat(2 * NDVI_SCALE), nir), f64x2.add(nir, red)),
    f64x2.splat(0.5),
  );
  return inline.always(wholeOfTwo(raised));
}

function raisedNdviOfFour(reds: v128, nirs: v128): v128 {
  const low = inline.always(raisedNdviOfTwo(reds, nirs));
  const high = inline.always(raisedNdviOfTwo(i64x2.shuffle(reds, reds, 1, 1), i64x2.shuffle(nirs, nirs, 1, 1)));
  return i32x4.shuffle(low, high, 0, 2, 4, 6);
}

/** `shift` gives unsigned numbers back what they lost. */
function raisedNdvi(reds: v128, nirs: v128, shift: v128): v128 {
  return i16x8.narrow_i32x4_s(
    inline.always(
      raisedNdviOfFour(
        i32x4.add(i32x4.extend_low_i16x8_s(reds), shift),
        i32x4.add(i32x4.extend_low_i16x8_s(nirs), shift),
      ),
    ),
    inline.always(
      raisedNdviOfFour(
        i32x4.add(i32x4.extend_high_i16x8_s(reds), shift),
        i32x4.add(i32x4.extend_high_i16x8_s(nirs), shift),
      ),
    ),
  );
}

/** Writes a tile's NDVI from `RED` and `NIR` to `NDVI`, eight pixels at a time. Gives how many are clear. */
export function ndviOfRuns(pixels: u32, runCount: u32, signed: bool): i32 {
  const noData = i16x8.splat(NO_DATA);
  const scale = i16x8.splat(i16(NDVI_SCALE));
  const signBit = i16x8.splat(signed ? 0 : -0x8000);
  const shift = i32x4.splat(signed ? 0 : 0x8000);
  const lanes = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  let clear: i32 = 0;
  clearTile(pixels);
  for (let run: u32 = 0; run < runCount; run++) {
    const start = load<u32>(8 * run, RUNS);
    const end = start + load<u32>(8 * run + 4, RUNS);
    for (let at = start; at < end; at += 8) {
      const reds = v128.xor(v128.load(2 * at, RED), signBit);
      const nirs = v128.xor(v128.load(2 * at, NIR), signBit);
      let skipped = v128.or(inline.always(unclear(reds, RED_MEANING)), inline.always(unclear(nirs, NIR_MEANING)));
      if (end - at < 8) {
        // Lanes past the run's end write no data, and a later run writes over them.
        skipped = v128.or(skipped, i16x8.ge_s(lanes, i16x8.splat(i16(end - at))));
      }
      const ndvi = i16x8.sub(inline.always(raisedNdvi(reds, nirs, shift)), scale);
      v128.store(2 * at, v128.bitselect(noData, ndvi, skipped), NDVI);
      clear += 8 - (popcnt(i8x16.bitmask(skipped)) >> 1);
    }
  }
  return clear;
}
