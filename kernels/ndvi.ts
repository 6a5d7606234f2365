import { NDVI, NIR, RED, RUNS } from "./memory";

const NDVI_SCALE: f64 = 10_000;
const NO_DATA: i32 = -32_768;

/** What a band's stored numbers mean, set before each tile. They are clear from `least` to `most`, but for two. */
const MEANINGS: u32 = 3072;
const MEANING_BYTES: u32 = 6 * 16;
const RED_MEANING: u32 = MEANINGS;
const NIR_MEANING: u32 = MEANINGS + MEANING_BYTES;

/** Band 0 is red, and band 1 near infrared. */
export function describeBand(band: u32, scale: f64, offset: f64, least: i32, most: i32, fill: i32, noData: i32): void {
  const at = MEANINGS + band * MEANING_BYTES;
  v128.store(at, f64x2.splat(scale));
  v128.store(at, f64x2.splat(offset), 16);
  v128.store(at, i32x4.splat(least), 32);
  v128.store(at, i32x4.splat(most), 48);
  v128.store(at, i32x4.splat(fill), 64);
  v128.store(at, i32x4.splat(noData), 80);
}

function unclear(stored: v128, meaning: u32): v128 {
  const outside = v128.or(i32x4.lt_s(stored, v128.load(meaning, 32)), i32x4.gt_s(stored, v128.load(meaning, 48)));
  return v128.or(outside, v128.or(i32x4.eq(stored, v128.load(meaning, 64)), i32x4.eq(stored, v128.load(meaning, 80))));
}

/** Of the two low lanes, in doubles and in the same steps as the plain version. The result is in the two low lanes. */
function raisedNdvi(reds: v128, nirs: v128): v128 {
  const red = f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(reds), v128.load(RED_MEANING)), v128.load(RED_MEANING, 16));
  const nir = f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(nirs), v128.load(NIR_MEANING)), v128.load(NIR_MEANING, 16));
  const raised = f64x2.add(
    f64x2.div(f64x2.mul(f64x2.splat(2 * NDVI_SCALE), nir), f64x2.add(nir, red)),
    f64x2.splat(0.5),
  );
  // Adding 2^52 leaves a whole number in the low bits, far faster than the saturating conversion.
  return f64x2.add(f64x2.trunc(raised), f64x2.splat(4_503_599_627_370_496));
}

function highLanes(lanes: v128): v128 {
  return i64x2.shuffle(lanes, lanes, 1, 1);
}

/** Writes a tile's NDVI from `RED` and `NIR` to `NDVI`, four pixels at a time. Gives how many are clear. */
export function ndviOfRuns(pixels: u32, runCount: u32, signed: bool): i32 {
  const noData = i32x4.splat(NO_DATA);
  const scale = i32x4.splat(i32(NDVI_SCALE));
  const signBit = i32x4.splat(signed ? 0x8000 : 0);
  const lanes = i32x4(0, 1, 2, 3);
  const one = i32x4.splat(1);
  let clear = i32x4.splat(0);
  for (let at: u32 = 0; at < 2 * pixels; at += 16) {
    v128.store(at, i16x8.splat(i16(NO_DATA)), NDVI);
  }
  for (let run: u32 = 0; run < runCount; run++) {
    const start = load<u32>(8 * run, RUNS);
    const end = start + load<u32>(8 * run + 4, RUNS);
    for (let at = start; at < end; at += 4) {
      const reds = i32x4.sub(v128.xor(v128.load16x4_u(2 * at, RED), signBit), signBit);
      const nirs = i32x4.sub(v128.xor(v128.load16x4_u(2 * at, NIR), signBit), signBit);
      const pastEnd = i32x4.ge_s(lanes, i32x4.splat(end - at));
      const skipped = v128.or(pastEnd, v128.or(unclear(reds, RED_MEANING), unclear(nirs, NIR_MEANING)));
      const raised = i32x4.shuffle(raisedNdvi(reds, nirs), raisedNdvi(highLanes(reds), highLanes(nirs)), 0, 2, 4, 6);
      const ndvi = v128.bitselect(noData, i32x4.sub(raised, scale), skipped);
      // Lanes past the run's end write no data, and a later run writes over them.
      v128.store64_lane(2 * at, i16x8.narrow_i32x4_s(ndvi, ndvi), 0, NDVI);
      clear = i32x4.add(clear, i32x4.add(one, skipped));
    }
  }
  return (
    i32x4.extract_lane(clear, 0) +
    i32x4.extract_lane(clear, 1) +
    i32x4.extract_lane(clear, 2) +
    i32x4.extract_lane(clear, 3)
  );
}
