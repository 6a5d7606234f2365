/** The best split of a node by Gini impurity: one sort and one scan for each column. */

/** Examples prepared once for any number of trees. */
export interface Ranked {
  truth: Uint8Array;
  classCount: number;
  /** Each column's different values, ascending. */
  levels: Float64Array[];
  /** For each column and row, the value's place in `levels` and then the class, so that sorting needs no comparator. */
  keys: Uint32Array[];
  classBits: number;
}

export interface Split {
  column: number;
  /** The places in `levels` of the node's values on either side of the cut. */
  below: number;
  above: number;
  /** Each side's sum of squared class counts over its size, added up. It grows as impurity falls. */
  purity: number;
}

/** Room to sort a node's keys in. */
export type Scratch = [Uint32Array, Uint32Array];

const DIGIT_BITS = 9;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

/** Below this many keys, clearing a radix sort's counters costs more than comparing. */
const FEWEST_FOR_RADIX = 128;

const digitStarts = new Uint32Array(DIGIT_MASK + 1);

function distinctValues(column: Float64Array): Float64Array {
  const sorted = column.slice().sort();
  let count = 0;
  for (let at = 0; at < sorted.length; at++) {
    if (count === 0 || sorted[at] !== sorted[count - 1]) {
      sorted[count++] = sorted[at];
    }
  }
  return sorted.slice(0, count);
}

function keysOf(column: Float64Array, levels: Float64Array, truth: Uint8Array, classBits: number): Uint32Array {
  const keys = new Uint32Array(column.length);
  for (let row = 0; row < keys.length; row++) {
    let place = 0;
    for (let span = levels.length; span > 1; span -= span >>> 1) {
      place += (span >>> 1) * Number(levels[place + (span >>> 1)] <= column[row]);
    }
    keys[row] = (place << classBits) | truth[row];
  }
  return keys;
}

function bitsFor(count: number): number {
  return 32 - Math.clz32(count - 1);
}

export function rankExamples(values: Float64Array[], truth: Uint8Array, classCount: number): Ranked {
  const classBits = bitsFor(classCount);
  if (bitsFor(truth.length) + classBits > 32) {
    throw new RangeError(`${truth.length} examples of ${classCount} classes are too many for a tree.`);
  }
  const levels = values.map(distinctValues);
  const keys = values.map((column, at) => keysOf(column, levels[at], truth, classBits));
  return { truth, classCount, levels, keys, classBits };
}

function sortByDigit(from: Uint32Array, to: Uint32Array, count: number, shift: number): void {
  digitStarts.fill(0);
  for (let at = 0; at < count; at++) {
    digitStarts[(from[at] >>> shift) & DIGIT_MASK]++;
  }
  for (let digit = 0, start = 0; digit <= DIGIT_MASK; digit++) {
    const size = digitStarts[digit];
    digitStarts[digit] = start;
    start += size;
  }
  for (let at = 0; at < count; at++) {
    to[digitStarts[(from[at] >>> shift) & DIGIT_MASK]++] = from[at];
  }
}

/** The rows' keys in the order of their values, at the start of one of the scratch arrays. */
function sortedKeys(ranked: Ranked, column: number, rows: Uint32Array, scratch: Scratch): Uint32Array {
  const keys = ranked.keys[column];
  let [sorted, spare] = scratch;
  for (let at = 0; at < rows.length; at++) {
    sorted[at] = keys[rows[at]];
  }
  if (rows.length < FEWEST_FOR_RADIX) {
    return sorted.subarray(0, rows.length).sort();
  }
  const end = ranked.classBits + bitsFor(ranked.levels[column].length);
  for (let shift = ranked.classBits; shift < end; shift += DIGIT_BITS) {
    sortByDigit(sorted, spare, rows.length, shift);
    [sorted, spare] = [spare, sorted];
  }
  return sorted;
}

/** Cuts fall only between different values, so ties stay together. Undefined if the rows all have one value. */
export function bestSplit(
  ranked: Ranked,
  column: number,
  rows: Uint32Array,
  counts: number[],
  scratch: Scratch,
): Split | undefined {
  const keys = sortedKeys(ranked, column, rows, scratch);
  const { classBits } = ranked;
  const classMask = (1 << classBits) - 1;
  const left = counts.map(() => 0);
  let leftSquares = 0;
  let rightSquares = sumOfSquares(counts);
  let purity = 0;
  let cut = 0;
  for (let size = 1; size < rows.length; size++) {
    const moved = keys[size - 1] & classMask;
    leftSquares += 2 * left[moved] + 1;
    rightSquares -= 2 * (counts[moved] - left[moved]) - 1;
    left[moved]++;
    if (keys[size - 1] >>> classBits !== keys[size] >>> classBits) {
      const here = leftSquares / size + rightSquares / (rows.length - size);
      if (here > purity) {
        purity = here;
        cut = size;
      }
    }
  }
  return cut === 0 ? undefined : { column, below: keys[cut - 1] >>> classBits, above: keys[cut] >>> classBits, purity };
}

export function sumOfSquares(counts: number[]): number {
  return counts.reduce((sum, count) => sum + count * count, 0);
}

/** A threshold may stray this share of the gap from its middle, to be short. */
const ROUNDING_ROOM = 0.1;

/** A short number near the middle, above `low` and at most `high`. Rules can then show the very number that is used. */
export function thresholdBetween(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  const room = high * ROUNDING_ROOM - low * ROUNDING_ROOM;
  for (let digits = 1; digits <= 17; digits++) {
    const short = Number(middle.toPrecision(digits));
    if (Math.abs(short - middle) <= room && short > low && short <= high) {
      return short + 0;
    }
  }
  return high + 0;
}
