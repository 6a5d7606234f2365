/** The stored form of a tile, as the core's `tile-codec` lays it out, between `NDVI` and `BLOCK`. */
import { BLOCK, NDVI, NO_DATA, RUNS } from "./memory";

/** The first pixel from `start` on that has a value, or that has none. `end` if there is no such pixel. */
function next(start: u32, end: u32, flip: i32): u32 {
  const noData = i16x8.splat(NO_DATA);
  for (let at = start; at < end; at += 16) {
    const absent = i8x16.narrow_i16x8_s(
      i16x8.eq(v128.load(2 * at, NDVI), noData),
      i16x8.eq(v128.load(2 * at, NDVI + 16), noData),
    );
    const found = i8x16.bitmask(absent) ^ flip;
    if (found !== 0) {
      return min<u32>(end, at + ctz(found));
    }
  }
  return end;
}

/** Writes the runs of pixels that have a value to `RUNS`, and gives their number. */
function findRuns(pixels: u32): u32 {
  let count: u32 = 0;
  for (let start = next(0, pixels, 0xffff); start < pixels; count++) {
    const end = next(start, pixels, 0);
    store<u32>(8 * count, start, RUNS);
    store<u32>(8 * count + 4, end - start, RUNS);
    start = next(end, pixels, 0xffff);
  }
  return count;
}

/** It writes up to 32 bytes more. For runs as short as these, that beats a call of `memory.copy`. */
function copyOver(to: u32, from: u32, bytes: u32): void {
  for (let at: u32 = 0; at < bytes; at += 32) {
    v128.store(to + at, v128.load(from + at));
    v128.store(to + at, v128.load(from + at, 16), 16);
  }
}

export function clearTile(pixels: u32): void {
  const noData = i16x8.splat(NO_DATA);
  for (let at: u32 = 0; at < 2 * pixels; at += 32) {
    v128.store(at, noData, NDVI);
    v128.store(at, noData, NDVI + 16);
  }
}

/** Gives the number of bytes. */
export function encodeTile(pixels: u32): u32 {
  const runCount = findRuns(pixels);
  let to = BLOCK + 2 + 4 * runCount;
  store<u16>(BLOCK, runCount);
  for (let run: u32 = 0; run < runCount; run++) {
    const start = load<u32>(8 * run, RUNS);
    const length = load<u32>(8 * run + 4, RUNS);
    store<u32>(4 * run, start | ((length - 1) << 16), BLOCK + 2);
    copyOver(to, NDVI + 2 * start, 2 * length);
    to += 2 * length;
  }
  return to - BLOCK;
}

/** False unless the runs ascend, lie in the tile and have exactly their values. */
export function decodeTile(bytes: u32, pixels: u32): bool {
  const runCount: u32 = load<u16>(BLOCK);
  const noData = i16x8.splat(NO_DATA);
  let from: u32 = 2 + 4 * runCount;
  let end: u32 = 0;
  clearTile(pixels);
  for (let run: u32 = 0; run < runCount; run++) {
    const start: u32 = load<u16>(4 * run, BLOCK + 2);
    const length = 1 + u32(load<u16>(4 * run, BLOCK + 4));
    if (start < end || start + length > pixels || from + 2 * length > bytes) {
      return false;
    }
    end = start + length;
    copyOver(NDVI + 2 * start, BLOCK + from, 2 * length);
    v128.store(2 * end, noData, NDVI);
    v128.store(2 * end, noData, NDVI + 16);
    from += 2 * length;
  }
  return from === bytes;
}
