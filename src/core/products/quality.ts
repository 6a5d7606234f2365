import type { Runs } from "../raster/runs.ts";
import { runsWhere } from "../raster/select.ts";
import type { QualityTest } from "./product.ts";

/** QA words have at most 16 bits, so every answer fits a table. Negative values are looked up by two's complement. */
const TABLE_SIZE = 2 ** 16;

const tables = new Map<string, Uint8Array>();

function applyTest(table: Uint8Array, { bits: [first, last] = [0, 15], oneOf, noneOf }: QualityTest): void {
  const mask = (1 << (last - first + 1)) - 1;
  const allowed = new Uint8Array(mask + 1).fill(oneOf ? 0 : 1);
  for (const field of oneOf ?? []) {
    allowed[field & mask] = 1;
  }
  for (const field of noneOf ?? []) {
    allowed[field & mask] = 0;
  }
  for (let value = 0; value < table.length; value++) {
    table[value] &= allowed[(value >> first) & mask];
  }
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
    applyTest(table, test);
  }
  if (noData && Number.isInteger(noData) && noData >= -TABLE_SIZE / 2 && noData < TABLE_SIZE) {
    table[noData & (TABLE_SIZE - 1)] = 0;
  }
  tables.set(key, table);
  return table;
}

/** Where a stretch of equal values ends. QA comes in long stretches, so four are compared at once. */
function stretchEnd(values: ArrayLike<number>, start: number, end: number): number {
  const value = values[start];
  let at = start + 1;
  while (
    at + 4 <= end &&
    ((values[at] ^ value) | (values[at + 1] ^ value) | (values[at + 2] ^ value) | (values[at + 3] ^ value)) === 0
  ) {
    at += 4;
  }
  while (at < end && values[at] === value) {
    at++;
  }
  return at;
}

/** The pixels among `runs` whose QA value, of 8 or 16 bits, passes. */
export function passingRuns(values: ArrayLike<number>, runs: Runs, table: Uint8Array): Runs {
  const passing: number[] = [];
  let lastEnd = -1;
  for (let run = 0; run < runs.length; run += 2) {
    const end = (runs[run] + runs[run + 1]) | 0;
    for (let at = runs[run] | 0; at < end; ) {
      const next = stretchEnd(values, at, end);
      if (table[values[at] & 0xffff] === 1) {
        if (at === lastEnd) {
          passing[passing.length - 1] += next - at;
        } else {
          passing.push(at, next - at);
        }
        lastEnd = next;
      }
      at = next;
    }
  }
  return new Uint32Array(passing);
}

/** As `passingRuns`, for a QA layer that was saved in 32 bits or as floats. NaN and what no QA word can be, fail. */
export function passingWideRuns(values: ArrayLike<number>, runs: Runs, table: Uint8Array): Runs {
  return runsWhere(
    runs,
    (at) => values[at] >= -TABLE_SIZE / 2 && values[at] < TABLE_SIZE && table[values[at] & 0xffff] === 1,
  );
}
