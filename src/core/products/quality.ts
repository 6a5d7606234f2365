import type { Runs } from "../raster/runs.ts";
import type { QualityTest } from "./product.ts";

/** QA words have at most 16 bits, so every answer fits a table. Negative values are looked up by two's complement. */
const TABLE_SIZE = 2 ** 16;

const tables = new Map<string, Uint8Array>();

function holds({ bits, oneOf, noneOf }: QualityTest, value: number): boolean {
  const field = bits ? (value >> bits[0]) & ((1 << (bits[1] - bits[0] + 1)) - 1) : value;
  return (oneOf?.includes(field) ?? true) && !noneOf?.includes(field);
}

/**
 * 1 for each QA value that passes the tests. A file's own `noData` fails, unless it is 0: that means "good" in most QA
 * layers, and tools that clip files declare it out of habit.
 */
export function qualityTable(tests: QualityTest[], noData: number | undefined): Uint8Array {
  const key = JSON.stringify([tests, noData]);
  const known = tables.get(key);
  if (known) {
    return known;
  }
  const table = new Uint8Array(TABLE_SIZE).fill(1);
  for (const test of tests) {
    for (let value = 0; value < TABLE_SIZE; value++) {
      if (table[value] === 1 && !holds(test, value)) {
        table[value] = 0;
      }
    }
  }
  if (noData && Number.isInteger(noData) && noData >= -TABLE_SIZE / 2 && noData < TABLE_SIZE) {
    table[noData & (TABLE_SIZE - 1)] = 0;
  }
  tables.set(key, table);
  return table;
}

/** Room for the worst case, a tile in which every other pixel passes. It grows on demand and is never shared out. */
let scratch = new Uint32Array(0);

/** The pixels among `runs` whose QA value, of 8 or 16 bits, passes. */
export function passingRuns(values: ArrayLike<number>, runs: Runs, table: Uint8Array): Runs {
  if (scratch.length < values.length + runs.length) {
    scratch = new Uint32Array(2 * values.length + runs.length);
  }
  const passing = scratch;
  let count = 0;
  for (let run = 0; run < runs.length; run += 2) {
    let at = runs[run] | 0;
    const end = (at + runs[run + 1]) | 0;
    while (at < end) {
      while (at < end && table[values[at] & 0xffff] === 0) {
        at++;
      }
      const start = at;
      while (at < end && table[values[at] & 0xffff] === 1) {
        at++;
      }
      if (at > start) {
        passing[count++] = start;
        passing[count++] = at - start;
      }
    }
  }
  return passing.slice(0, count);
}

/** As `passingRuns`, for a QA layer that was saved in 32 bits or as floats. NaN and what no QA word can be, fail. */
export function passingWideRuns(values: ArrayLike<number>, runs: Runs, table: Uint8Array): Runs {
  const passes = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    passes[at] = value >= -TABLE_SIZE / 2 && value < TABLE_SIZE ? table[value & 0xffff] : 0;
  }
  return passingRuns(passes, runs, Uint8Array.of(0, 1));
}
