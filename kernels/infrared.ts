/** The codes of the core's `infrared-codec`, one byte for each pixel of `RUNS`, in `BLOCK`. */
import { clearTile } from "./codec";
import { BLOCK, held, NDVI, NIR, NO_DATA, RED, RUNS } from "./memory";
import { NIR_MEANING, RED_MEANING, reflectanceOfTwo, unclear, wholeOfTwo } from "./ndvi";

const CODE_STEPS: f64 = 250;

/** Of the two low lanes, in the same steps as the plain version. The result is in lanes 0 and 2. */
function codesOfTwo(swirs: v128, nirs: v128, isIndex: bool): v128 {
  const nir = inline.always(reflectanceOfTwo(nirs, NIR_MEANING));
  let steps = f64x2.mul(f64x2.splat(CODE_STEPS), nir);
  if (isIndex) {
    steps = f64x2.div(steps, f64x2.add(nir, inline.always(reflectanceOfTwo(swirs, RED_MEANING))));
  }
  return inline.always(wholeOfTwo(f64x2.add(steps, f64x2.splat(1.5))));
}

function codesOfFour(swirs: v128, nirs: v128, isIndex: bool): v128 {
  const low = inline.always(codesOfTwo(swirs, nirs, isIndex));
  const high = inline.always(codesOfTwo(i64x2.shuffle(swirs, swirs, 1, 1), i64x2.shuffle(nirs, nirs, 1, 1), isIndex));
  return i32x4.shuffle(low, high, 0, 2, 4, 6);
}

/**
 * Writes the codes of the index, whose short-wave band lies in the place of red, or else of the near infrared alone.
 * Gives how many are not 0.
 */
export function codesOfRuns(runCount: u32, signed: bool, isIndex: bool): i32 {
  const signBit = i16x8.splat(signed ? 0 : -0x8000);
  const shift = i32x4.splat(signed ? 0 : 0x8000);
  const lanes = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
  let valid: i32 = 0;
  let to = BLOCK;
  for (let run: u32 = 0; run < runCount; run++) {
    const start = load<u32>(8 * run, RUNS);
    const end = start + load<u32>(8 * run + 4, RUNS);
    for (let at = start; at < end; at += 8) {
      const swirs = v128.xor(v128.load(2 * at, RED), signBit);
      const nirs = v128.xor(v128.load(2 * at, NIR), signBit);
      let skipped = inline.always(unclear(nirs, NIR_MEANING));
      if (isIndex) {
        skipped = v128.or(skipped, inline.always(unclear(swirs, RED_MEANING)));
      }
      if (end - at < 8) {
        // Lanes past the run's end are not counted, and the next run writes over them.
        skipped = v128.or(skipped, i16x8.ge_s(lanes, i16x8.splat(i16(end - at))));
      }
      const lowSwirs = i32x4.add(i32x4.extend_low_i16x8_s(swirs), shift);
      const lowNirs = i32x4.add(i32x4.extend_low_i16x8_s(nirs), shift);
      const highSwirs = i32x4.add(i32x4.extend_high_i16x8_s(swirs), shift);
      const highNirs = i32x4.add(i32x4.extend_high_i16x8_s(nirs), shift);
      const all = i16x8.narrow_i32x4_s(
        inline.always(codesOfFour(lowSwirs, lowNirs, isIndex)),
        inline.always(codesOfFour(highSwirs, highNirs, isIndex)),
      );
      const codes = v128.andnot(all, skipped);
      v128.store64_lane(to + at - start, i8x16.narrow_i16x8_u(codes, codes), 0);
      valid += 8 - (popcnt(i8x16.bitmask(skipped)) >> 1);
    }
    to += end - start;
  }
  return valid;
}

/** Writes the values of the codes to `NDVI`, and no data elsewhere. The runs ascend and lie in the tile. */
export function spreadCodes(pixels: u32, runCount: u32, least: i16, step: i16): void {
  const noData = held(i16x8.splat(NO_DATA));
  const none = held(i16x8.splat(0));
  const steps = i16x8.splat(step);
  const base = i16x8.splat(least - step);
  let from = BLOCK;
  clearTile(pixels);
  for (let run: u32 = 0; run < runCount; run++) {
    const start = load<u32>(8 * run, RUNS);
    const end = start + load<u32>(8 * run + 4, RUNS);
    for (let at = start; at < end; at += 8) {
      const codes = v128.load8x8_u(from + at - start);
      const values = i16x8.add(base, i16x8.mul(codes, steps));
      v128.store(2 * at, v128.bitselect(noData, values, i16x8.eq(codes, none)), NDVI);
    }
    v128.store(2 * end, noData, NDVI);
    from += end - start;
  }
}
