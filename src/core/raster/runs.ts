/**
 * A set of a tile's pixels, as pairs of first index and length. An index is `row * width + column` in the tile's own
 * window. Runs ascend, never overlap, and may carry on from the end of one row into the next.
 */
export type Runs = Uint32Array;

export function countRuns(runs: Runs): number {
  let pixels = 0;
  for (let at = 1; at < runs.length; at += 2) {
    pixels += runs[at];
  }
  return pixels;
}

/** Sets the runs' pixels to 1. */
export function paintRuns(runs: Runs, mask: Uint8Array): void {
  for (let at = 0; at < runs.length; at += 2) {
    mask.fill(1, runs[at], runs[at] + runs[at + 1]);
  }
}

/** The pixels that are 1, in a mask of 0 and 1. */
export function runsOfMask(mask: Uint8Array): Runs {
  const runs: number[] = [];
  for (let start = mask.indexOf(1); start >= 0; ) {
    const gap = mask.indexOf(0, start);
    const end = gap < 0 ? mask.length : gap;
    runs.push(start, end - start);
    start = mask.indexOf(1, end);
  }
  return Uint32Array.from(runs);
}

/** The pixels that lie in any of the sets, in a tile of `pixelCount` pixels. */
export function uniteRuns(sets: Runs[], pixelCount: number): Runs {
  if (sets.length === 1) {
    return sets[0];
  }
  const mask = new Uint8Array(pixelCount);
  for (const runs of sets) {
    paintRuns(runs, mask);
  }
  return runsOfMask(mask);
}

/** The runs cut at the ends of rows, for a tile `width` pixels wide. */
export function* rowsOfRuns(
  runs: ArrayLike<number>,
  width: number,
): Iterable<[row: number, column: number, length: number]> {
  for (let at = 0; at < runs.length; at += 2) {
    const end = runs[at] + runs[at + 1];
    for (let start = runs[at]; start < end; ) {
      const column = start % width;
      const length = Math.min(end - start, width - column);
      yield [(start - column) / width, column, length];
      start += length;
    }
  }
}
