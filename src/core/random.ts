/** Successive numbers in [0, 1). */
export type Random = () => number;

/** Scrambles 32 bits so that each one bears on all the others. No two inputs give the same output. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

/** 2^32 over the golden ratio. It is odd, so stepping by it visits every 32-bit state. */
const STEP = 0x9e3779b9;

/** SplitMix on 32 bits: the same numbers on every machine. Each `stream` of a seed, such as a tree's, is its own. */
export function seededRandom(seed: number, stream: number = 0): Random {
  const key = scramble(scramble(seed + STEP) + stream);
  let state = 0;
  return () => {
    state = (state + STEP) | 0;
    return scramble(scramble(state) ^ key) / 2 ** 32;
  };
}

/** A whole number from 0 up to, but not including, `count`. */
export function randomBelow(random: Random, count: number): number {
  return Math.floor(random() * count);
}

/** Shuffles in place, with every order equally likely. */
export function shuffle<Items extends { length: number; [index: number]: unknown }>(
  random: Random,
  items: Items,
): Items {
  for (let last = items.length - 1; last > 0; last--) {
    const other = randomBelow(random, last + 1);
    const item = items[last];
    items[last] = items[other];
    items[other] = item;
  }
  return items;
}

/** `size` different whole numbers below `count`, ascending; all of them if there are no more. */
export function sampleIndices(random: Random, count: number, size: number): Uint32Array {
  const chosen = new Uint32Array(Math.min(size, count));
  for (let index = 0, taken = 0; taken < chosen.length; index++) {
    if (random() * (count - index) < chosen.length - taken) {
      chosen[taken++] = index;
    }
  }
  return chosen;
}
