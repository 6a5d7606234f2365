import type { Window } from "../../../core/geo/grid.ts";
import { forEachSpan, type Lookup, type Placement } from "../../../core/geo/resample.ts";
import type { Runs } from "../../../core/raster/runs.ts";
import type { BlockStore } from "./block-store.ts";
import { ARRAYS, type Layout, type Samples } from "./layout.ts";

function blocksUnder({ blockWidth, blockHeight, blocksAcross }: Layout, window: Window, runs: Runs): Set<number> {
  const blocks = new Set<number>();
  let last = -1;
  forEachSpan(runs, window.width, (row, from, to) => {
    const rowStart = Math.floor((window.row + row) / blockHeight) * blocksAcross;
    const end = rowStart + Math.floor((window.column + to - 1) / blockWidth);
    for (let block = rowStart + Math.floor((window.column + from) / blockWidth); block <= end; block++) {
      if (block !== last) {
        blocks.add(block);
        last = block;
      }
    }
  });
  return blocks;
}

/** The blocks that hold the pixels of `runs`, which lie on the image. */
export function blocksOf(layout: Layout, placement: Placement, runs: Runs): Set<number> {
  if (placement.kind === "shift") {
    return blocksUnder(layout, placement.window, runs);
  }
  const { blockWidth, blockHeight, blocksAcross } = layout;
  const blocks = new Set<number>();
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      blocks.add(
        Math.floor(placement.rows[at] / blockHeight) * blocksAcross + Math.floor(placement.columns[at] / blockWidth),
      );
    }
  }
  return blocks;
}

/** Copies what a block and a window share, leaving out the padding of blocks at the image's edges. */
function copyBlock(layout: Layout, block: number, samples: Samples, window: Window, into: Samples): void {
  const { blockWidth, blockHeight, blocksAcross } = layout;
  const left = (block % blocksAcross) * blockWidth;
  const top = Math.floor(block / blocksAcross) * blockHeight;
  const column = Math.max(left, window.column);
  const length = Math.min(left + blockWidth, window.column + window.width, layout.width) - column;
  const bottom = Math.min(top + blockHeight, window.row + window.height, layout.height);
  for (let row = Math.max(top, window.row); row < bottom; row++) {
    const start = (row - top) * blockWidth + column - left;
    into.set(samples.subarray(start, start + length), (row - window.row) * window.width + column - window.column);
  }
}

/** A window's samples, right at the pixels of `runs`, which lie on the image. It may be a cached block itself. */
export async function sampleWindow(store: BlockStore, band: number, window: Window, runs: Runs): Promise<Samples> {
  const { layout } = store;
  const count = window.width * window.height;
  const inOneBlock =
    window.width === layout.blockWidth &&
    window.column % layout.blockWidth === 0 &&
    window.row >= 0 &&
    window.row + window.height <= layout.height &&
    (window.row % layout.blockHeight) + window.height <= layout.blockHeight;
  let values: Samples | undefined = inOneBlock ? undefined : new ARRAYS[layout.type](count);
  // In one block, the first pixel tells which.
  const telling = inOneBlock && runs.length > 0 ? Uint32Array.of(runs[0], 1) : runs;
  await store.visit(band, blocksUnder(layout, window, telling), (block, samples) => {
    if (values) {
      copyBlock(layout, block, samples, window, values);
    } else {
      const start = (window.row % layout.blockHeight) * window.width;
      values = samples.subarray(start, start + count);
      if (count === samples.length) {
        store.spend(band, block);
      }
    }
  });
  return values ?? new ARRAYS[layout.type](count);
}

/** The samples that a lookup names for the pixels of `runs`, which lie on the image. */
export async function sampleLookup(store: BlockStore, band: number, lookup: Lookup, runs: Runs): Promise<Samples> {
  const { blockWidth, blockHeight, blocksAcross, type } = store.layout;
  const { columns, rows } = lookup;
  // For each block, the stretches of pixels that it serves, as pairs of start and end.
  const served = new Map<number, number[]>();
  for (let run = 0; run < runs.length; run += 2) {
    const end = runs[run] + runs[run + 1];
    for (let at = runs[run]; at < end; ) {
      const start = at;
      const left = columns[at] - (columns[at] % blockWidth);
      const top = rows[at] - (rows[at] % blockHeight);
      while (at < end && (columns[at] - left) >>> 0 < blockWidth && (rows[at] - top) >>> 0 < blockHeight) {
        at++;
      }
      const block = (top / blockHeight) * blocksAcross + left / blockWidth;
      const stretches = served.get(block) ?? [];
      stretches.push(start, at);
      served.set(block, stretches);
    }
  }
  const values = new ARRAYS[type](columns.length);
  await store.visit(band, served.keys(), (block, samples) => {
    const left = (block % blocksAcross) * blockWidth;
    const top = Math.floor(block / blocksAcross) * blockHeight;
    const stretches = served.get(block) ?? [];
    for (let stretch = 0; stretch < stretches.length; stretch += 2) {
      for (let at = stretches[stretch], end = stretches[stretch + 1]; at < end; at++) {
        values[at] = samples[(rows[at] - top) * blockWidth + columns[at] - left];
      }
    }
  });
  return values;
}
