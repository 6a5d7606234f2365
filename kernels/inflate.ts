/**
 * Inflates a zlib stream (RFC 1950 and 1951) from `STORED` into `BLOCK`. It only ever says yes or no: the caller hands
 * a stream that it refuses to zlib, for the cause.
 */
import { adler32 } from "./checksum";
import {
  buildTable,
  DISTANCES,
  END,
  HEADER,
  HEADER_BITS,
  INDEX_BITS,
  LENGTH,
  LENGTHS,
  LITERALS,
  TOO_LONG,
} from "./huffman";
import { decodeLanes, GROUP, LANE_BYTES, LANE_COUNT, MOST_STEPS, positionOf, TOKENS, tokenAt } from "./lanes";
import { BLOCK, STORED } from "./memory";
import { beginOutput, fitsOutput, writePlain, writeTokens, written } from "./tokens";

/** The order in which a block's header gives the lengths of its own code. */
const HEADER_ORDER: u32 = u32(memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]));

/** A lane starts this far into what the lane before it is likely to cover, in sixteenths, to be in step by its end. */
const SPACING: u32 = 15;

/** A round near the end of the input is cut to fit it, but no shorter than this. */
const LEAST_STEPS: u32 = 128;

/** How many bits `MOST_STEPS` tokens took of late. */
let laneBits: u32 = 0;

/** The address of the next bit, × 8. */
let position: u32 = 0;
let inputEnd: u32 = 0;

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
  if ((length ^ load<u16>(from, 2)) !== 0xffff || from + 4 + length > inputEnd) {
    return false;
  }
  position = (from + 4 + length) << 3;
  return writePlain(from + 4, length);
}

function buildTables(literals: u32, distances: u32): bool {
  return (
    buildTable(LITERALS, INDEX_BITS, LENGTHS, literals) &&
    buildTable(DISTANCES, INDEX_BITS, LENGTHS + literals, distances)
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
    if (entry === TOO_LONG || (symbol === 16 && filled === 0) || position >> 3 > inputEnd) {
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

/** Each round decodes the lanes, and writes them one after another for as long as each takes up where the last ended. */
function inflateCodedBlock(): bool {
  while (position >> 3 < inputEnd) {
    const fitting = ((inputEnd << 3) - position) / (1 + (LANE_COUNT * laneBits) / MOST_STEPS);
    const steps = min(MOST_STEPS, LEAST_STEPS + (fitting & ~(GROUP - 1)));
    decodeLanes(position, (laneBits * steps * SPACING) / (16 * MOST_STEPS), steps);
    for (let lane: u32 = 0; lane < LANE_COUNT; lane++) {
      const first = tokenAt(lane, steps, position);
      if (first < 0) {
        break;
      }
      const full = lane * LANE_BYTES + 4 * steps;
      const end = load<u32>(full, TOKENS - 4) & LENGTH ? full - 4 : full;
      const stop = writeTokens(first, end);
      if (!fitsOutput()) {
        return false;
      }
      if (stop < end) {
        position = positionOf(stop + 4);
        return (load<u32>(stop, TOKENS) & END) !== 0;
      }
      position = positionOf(end);
      laneBits = ((position - positionOf(lane * LANE_BYTES)) * MOST_STEPS) / steps;
    }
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
  laneBits = 6 * MOST_STEPS;
  beginOutput(most);
  for (let last: u32 = 0; last === 0; ) {
    last = take(1);
    if (!inflateNextBlock() || (position + 39) >> 3 > inputEnd) {
      return -1;
    }
  }
  return bswap<u32>(load<u32>((position + 7) >> 3)) === adler32(BLOCK, written) ? i32(written - BLOCK) : -1;
}
