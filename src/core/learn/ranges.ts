/** Notices values in other units than a model learned, for which it would give confident nonsense. */
import { quoteList } from "../wording.ts";

/** The least and the greatest value. */
export type Range = [number, number];

/** For each column, how many values were seen, and how many of them lay far from its range. */
export type Strays = { seen: number; far: number }[];

export function rangeOf(values: Float64Array): Range {
  return [values.reduce((one, other) => Math.min(one, other)), values.reduce((one, other) => Math.max(one, other))];
}

/** A value is far if it lies a whole width outside the range, or below it and this many times less than its top. */
const OTHER_SCALE = 1000;

export function countStrays(ranges: Range[], values: Float64Array[], earlier: Strays = []): Strays {
  return ranges.map(([least, most], column) => {
    let { seen, far } = earlier[column] ?? { seen: 0, far: 0 };
    const width = most > least ? most - least : Infinity;
    const tiny = Math.min(least, most / OTHER_SCALE);
    for (const value of values[column]) {
      seen += Number(!Number.isNaN(value));
      far += Number(value < least - width || value > most + width || (value > 0 && value < tiny));
    }
    return { seen, far };
  });
}

/** The columns most of whose values are far from anything that the model learned. */
export function strayColumns(columns: string[], strays: Strays): string[] {
  return columns.filter((_, column) => strays[column]?.far > strays[column]?.seen / 2);
}

export function strayWarning(columns: string[]): string[] {
  const warning = `Warning: most values of ${quoteList(columns)} are far from any that the model learned. Check that their units are the same.`;
  return columns.length > 0 ? [warning] : [];
}
