/** Picks the pixels whose QA word passes. The words are in `RED`, and the table of answers in `NIR`. */
import { BLOCK, NIR, RED, RUNS } from "./memory";

/** Where a stretch of equal words ends. */
function stretchEnd(start: u32, end: u32): u32 {
  const word = v128.load16_splat(2 * start, RED);
  for (let at = start; at < end; at += 16) {
    const same = i8x16.narrow_i16x8_s(
      i16x8.eq(v128.load(2 * at, RED), word),
      i16x8.eq(v128.load(2 * at, RED + 16), word),
    );
    const others = i8x16.bitmask(same) ^ 0xffff;
    if (others !== 0) {
      return min<u32>(end, at + ctz(others));
    }
  }
  return end;
}

/** Writes those of the pixels of `RUNS` that pass to `BLOCK`, as runs, and gives their number. */
export function passingRuns(runCount: u32): u32 {
  let to = BLOCK;
  let lastEnd: i32 = -1;
  for (let run: u32 = 0; run < runCount; run++) {
    const end = load<u32>(8 * run, RUNS) + load<u32>(8 * run + 4, RUNS);
    for (let at = load<u32>(8 * run, RUNS); at < end; ) {
      const next = inline.always(stretchEnd(at, end));
      if (load<u8>(load<u16>(2 * at, RED), NIR) === 1) {
        if (i32(at) !== lastEnd) {
          store<u32>(to, at);
          to += 8;
        }
        store<u32>(to - 4, next - load<u32>(to - 8));
        lastEnd = next;
      }
      at = next;
    }
  }
  return (to - BLOCK) / 8;
}
