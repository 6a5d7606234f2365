/**
 * Decodes DEFLATE's codes into tokens, at four places of one stream at once.
 *
 * Each code's place depends on the code before it, so a single decoder mostly waits, and on noisy imagery it also
 * guesses wrong between literal and match. Here no branch depends on a code, and four lanes wait side by side. Only
 * the first starts on a true code. The others start anywhere, and fall into step within some dozens of codes, as
 * Huffman codes do. A lane counts only from the token at which the lane before it ended, so a bad guess costs time
 * and changes no result.
 *
 * A position is the address of a bit. A token is a table's entry, with the bits from which it was read.
 */
import { EARLY_BITS, INDEX_BITS, LENGTH, LITERALS, longEntry, TOO_LONG } from "./huffman";
import { LANES } from "./memory";

export const LANE_COUNT: u32 = 4;

/** Tokens of a lane in one round. More leave the processor's nearest cache, and are wasted at the end of a block. */
export const MOST_STEPS: u32 = 1024;

/** Tokens that are read from one window of 64 bits. */
export const GROUP: u32 = 4;

/** Lanes lie a little more than a page apart, as addresses a whole page apart get in each other's way. */
export const LANE_BYTES: u32 = 4 * MOST_STEPS + 320;

export const TOKENS: u32 = LANES;
export const WINDOWS: u32 = TOKENS + LANE_COUNT * LANE_BYTES;

/** Where each group's window begins, at the place of its first token. */
const STARTS: u32 = WINDOWS + LANE_COUNT * LANE_BYTES;

const INDEX_MASK: u32 = ((1 << INDEX_BITS) - 1) << EARLY_BITS;

/** A window holds at least this many bits of codes, as it begins anywhere in a byte. */
const TRUE_BITS: u32 = 64 - 7 - EARLY_BITS;

/** The top bit is set, so that the leading zeros later tell how many were consumed. */
function windowAt(start: u32): u64 {
  return (load<u64>(start >>> 3) >>> (start & 7)) | (u64(1) << 63);
}

function entryAfter(previous: u32, window: u64): u32 {
  return load<u32>((previous & LENGTH) + (u32(window) & INDEX_MASK), LITERALS);
}

/** Decodes a group again, a window to a token, if it held a long code or more bits than one window does. */
function mendGroup(first: u32): void {
  let start = load<u32>(first, STARTS);
  if (load<u32>(first, STARTS + 4 * GROUP) - start <= TRUE_BITS) {
    return;
  }
  let previous: u32 = load<u32>(first, TOKENS - 4);
  for (let at = first; at < first + 4 * GROUP; at += 4) {
    const window = windowAt(start);
    const entry = entryAfter(previous, window);
    previous = entry === TOO_LONG ? longEntry(LITERALS + (previous & LENGTH), window >>> EARLY_BITS) : entry;
    store<u32>(at, previous, TOKENS);
    store<u32>(at, u32(window), WINDOWS);
    start += previous & 255;
  }
  store<u32>(first, start, STARTS + 4 * GROUP);
}

/**
 * Decodes groups up to `end`, or up to one that needs mending, and gives the token after the last. A third of the time
 * of reading a scene is spent here. The lanes are written out, so that each keeps its state in registers.
 */
function decodeGroups(first: u32, end: u32): u32 {
  let a = load<u32>(first, TOKENS - 4);
  let b = load<u32>(first, TOKENS - 4 + LANE_BYTES);
  let c = load<u32>(first, TOKENS - 4 + 2 * LANE_BYTES);
  let d = load<u32>(first, TOKENS - 4 + 3 * LANE_BYTES);
  let at = first;
  let excess: u32 = 0;
  do {
    let windowA = inline.always(windowAt(load<u32>(at, STARTS)));
    let windowB = inline.always(windowAt(load<u32>(at, STARTS + LANE_BYTES)));
    let windowC = inline.always(windowAt(load<u32>(at, STARTS + 2 * LANE_BYTES)));
    let windowD = inline.always(windowAt(load<u32>(at, STARTS + 3 * LANE_BYTES)));
    store<u32>(at, u32(windowA), WINDOWS);
    a = inline.always(entryAfter(a, windowA));
    store<u32>(at, a, TOKENS);
    windowA >>>= a;
    store<u32>(at, u32(windowB), WINDOWS + LANE_BYTES);
    b = inline.always(entryAfter(b, windowB));
    store<u32>(at, b, TOKENS + LANE_BYTES);
    windowB >>>= b;
    store<u32>(at, u32(windowC), WINDOWS + 2 * LANE_BYTES);
    c = inline.always(entryAfter(c, windowC));
    store<u32>(at, c, TOKENS + 2 * LANE_BYTES);
    windowC >>>= c;
    store<u32>(at, u32(windowD), WINDOWS + 3 * LANE_BYTES);
    d = inline.always(entryAfter(d, windowD));
    store<u32>(at, d, TOKENS + 3 * LANE_BYTES);
    windowD >>>= d;
    store<u32>(at, u32(windowA), WINDOWS + 4);
    a = inline.always(entryAfter(a, windowA));
    store<u32>(at, a, TOKENS + 4);
    windowA >>>= a;
    store<u32>(at, u32(windowB), WINDOWS + 4 + LANE_BYTES);
    b = inline.always(entryAfter(b, windowB));
    store<u32>(at, b, TOKENS + 4 + LANE_BYTES);
    windowB >>>= b;
    store<u32>(at, u32(windowC), WINDOWS + 4 + 2 * LANE_BYTES);
    c = inline.always(entryAfter(c, windowC));
    store<u32>(at, c, TOKENS + 4 + 2 * LANE_BYTES);
    windowC >>>= c;
    store<u32>(at, u32(windowD), WINDOWS + 4 + 3 * LANE_BYTES);
    d = inline.always(entryAfter(d, windowD));
    store<u32>(at, d, TOKENS + 4 + 3 * LANE_BYTES);
    windowD >>>= d;
    store<u32>(at, u32(windowA), WINDOWS + 8);
    a = inline.always(entryAfter(a, windowA));
    store<u32>(at, a, TOKENS + 8);
    windowA >>>= a;
    store<u32>(at, u32(windowB), WINDOWS + 8 + LANE_BYTES);
    b = inline.always(entryAfter(b, windowB));
    store<u32>(at, b, TOKENS + 8 + LANE_BYTES);
    windowB >>>= b;
    store<u32>(at, u32(windowC), WINDOWS + 8 + 2 * LANE_BYTES);
    c = inline.always(entryAfter(c, windowC));
    store<u32>(at, c, TOKENS + 8 + 2 * LANE_BYTES);
    windowC >>>= c;
    store<u32>(at, u32(windowD), WINDOWS + 8 + 3 * LANE_BYTES);
    d = inline.always(entryAfter(d, windowD));
    store<u32>(at, d, TOKENS + 8 + 3 * LANE_BYTES);
    windowD >>>= d;
    store<u32>(at, u32(windowA), WINDOWS + 12);
    a = inline.always(entryAfter(a, windowA));
    store<u32>(at, a, TOKENS + 12);
    windowA >>>= a;
    store<u32>(at, u32(windowB), WINDOWS + 12 + LANE_BYTES);
    b = inline.always(entryAfter(b, windowB));
    store<u32>(at, b, TOKENS + 12 + LANE_BYTES);
    windowB >>>= b;
    store<u32>(at, u32(windowC), WINDOWS + 12 + 2 * LANE_BYTES);
    c = inline.always(entryAfter(c, windowC));
    store<u32>(at, c, TOKENS + 12 + 2 * LANE_BYTES);
    windowC >>>= c;
    store<u32>(at, u32(windowD), WINDOWS + 12 + 3 * LANE_BYTES);
    d = inline.always(entryAfter(d, windowD));
    store<u32>(at, d, TOKENS + 12 + 3 * LANE_BYTES);
    windowD >>>= d;
    at += 4 * GROUP;
    const usedA = u32(clz(windowA));
    store<u32>(at, load<u32>(at, STARTS - 4 * GROUP) + usedA, STARTS);
    const usedB = u32(clz(windowB));
    store<u32>(at, load<u32>(at, STARTS - 4 * GROUP + LANE_BYTES) + usedB, STARTS + LANE_BYTES);
    const usedC = u32(clz(windowC));
    store<u32>(at, load<u32>(at, STARTS - 4 * GROUP + 2 * LANE_BYTES) + usedC, STARTS + 2 * LANE_BYTES);
    const usedD = u32(clz(windowD));
    store<u32>(at, load<u32>(at, STARTS - 4 * GROUP + 3 * LANE_BYTES) + usedD, STARTS + 3 * LANE_BYTES);
    excess = (TRUE_BITS - usedA) | (TRUE_BITS - usedB) | (TRUE_BITS - usedC) | (TRUE_BITS - usedD);
  } while (i32(excess | (end - 1 - at)) >= 0);
  return at;
}

/** Fills each lane with `steps` tokens. The lanes start `spacing` bits apart. */
export function decodeLanes(position: u32, spacing: u32, steps: u32): void {
  for (let lane: u32 = 0; lane < LANE_COUNT; lane++) {
    store<u32>(lane * LANE_BYTES, position - EARLY_BITS + lane * spacing, STARTS);
    store<u32>(lane * LANE_BYTES, 0, TOKENS - 4);
  }
  for (let at: u32 = 0; at < 4 * steps; ) {
    at = decodeGroups(at, 4 * steps);
    for (let lane: u32 = 0; lane < LANE_COUNT; lane++) {
      mendGroup(at - 4 * GROUP + lane * LANE_BYTES);
    }
  }
}

/** Of a token, which is named by its place among all the lanes' bytes. */
export function positionOf(token: u32): u32 {
  const group = token - (token % (4 * GROUP));
  let position = load<u32>(group, STARTS) + EARLY_BITS;
  for (let at = group; at < token; at += 4) {
    position += load<u8>(at, TOKENS);
  }
  return position;
}

/** The token of a lane that was read at a position as a literal or a length, or -1 if there is none. */
export function tokenAt(lane: u32, steps: u32, position: u32): i32 {
  const first = lane * LANE_BYTES;
  const end = first + 4 * steps;
  let token = first;
  while (token + 4 * GROUP < end && load<u32>(token, STARTS + 4 * GROUP) + EARLY_BITS <= position) {
    token += 4 * GROUP;
  }
  let reached = positionOf(token);
  for (; reached < position && token < end; token += 4) {
    reached += load<u8>(token, TOKENS);
  }
  const isDistance = (load<u32>(token, TOKENS - 4) & LENGTH) !== 0;
  return reached === position && token < end && !isDistance ? i32(token) : -1;
}
