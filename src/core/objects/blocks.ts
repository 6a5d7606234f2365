/**
 * Segments an image of any size block by block, with no seams. A block is segmented together with a margin, less the
 * pixels that earlier blocks have claimed, and claims whole every object that has a pixel in the block itself. So a
 * border between blocks runs along objects' own outlines, and only an object that outgrows the margin is cut.
 */
import { intersectWindows, TILE_SIZE, type Window } from "../geo/grid.ts";
import { clamp } from "../rounding.ts";
import type { Segments } from "./image.ts";

/** Larger blocks spend less on margins, and take more memory: some 100 MB at this size. */
export const BLOCK_SIZE = 3 * TILE_SIZE;

/** Objects grow to a few times the scale across. Two margins must not meet across a block. */
export function marginFor(scale: number): number {
  return clamp(Math.ceil(4 * scale), 64, TILE_SIZE);
}

export interface Block {
  core: Window;
  /** The core with its margins. There is none above, where all is claimed. */
  window: Window;
}

/** The labels of one row of blocks, across the whole image, with the margin below and one row more. */
export interface Strip extends Window {
  labels: Int32Array;
}

/** Marks an unclaimed pixel that lies just past a cut, so that the object on that side is marked too. */
const PAST_CUT = -1;

/** The strip at `row`, with what the one above has claimed of it. */
export function stripAt(whole: Window, row: number, margin: number, above?: Strip): Strip {
  const height = Math.min(BLOCK_SIZE + margin + 1, whole.height - row);
  const labels = new Int32Array(whole.width * height);
  labels.set(above?.labels.subarray(BLOCK_SIZE * whole.width) ?? []);
  return { column: 0, row, width: whole.width, height, labels };
}

/** A strip's blocks in two turns, every other block in each. Those of one turn share no pixel, and can run at once. */
export function turnsOf(strip: Window, margin: number): Block[][] {
  const turns: Block[][] = [[], []];
  for (let column = 0; column < strip.width; column += BLOCK_SIZE) {
    const core = { column, row: strip.row, width: BLOCK_SIZE, height: BLOCK_SIZE };
    const wide = { ...core, column: column - margin, width: BLOCK_SIZE + 2 * margin, height: BLOCK_SIZE + margin };
    turns[(column / BLOCK_SIZE) % 2].push({ core, window: intersectWindows(wide, strip) as Window });
  }
  return turns;
}

/** The index in `outer` of the first pixel of one of `inner`'s rows, which are counted from 0. */
export function rowStart(outer: Window, inner: Window, row: number): number {
  return (inner.row - outer.row + row) * outer.width + inner.column - outer.column;
}

/** Sets the pixels that are already claimed to NaN. */
export function hideClaimed(strip: Strip, window: Window, values: Float32Array): void {
  for (let row = 0; row < window.height; row++) {
    const start = rowStart(strip, window, row);
    for (let column = 0; column < window.width; column++) {
      if (strip.labels[start + column] > 0) {
        values[row * window.width + column] = Number.NaN;
      }
    }
  }
}

/** Drops the objects with no pixel in the core, and numbers the rest anew. Gives their old labels. */
export function keepCore(segments: Segments, { core, window }: Block): number[] {
  const { labels } = segments;
  const inside = intersectWindows(core, window) as Window;
  const renamed = new Int32Array(segments.count + 1);
  const kept: number[] = [];
  for (let row = 0; row < inside.height; row++) {
    const start = rowStart(window, inside, row);
    for (let pixel = start; pixel < start + inside.width; pixel++) {
      if (labels[pixel] > 0 && renamed[labels[pixel]] === 0) {
        renamed[labels[pixel]] = kept.push(labels[pixel]);
      }
    }
  }
  for (let pixel = 0; pixel < labels.length; pixel++) {
    labels[pixel] = renamed[labels[pixel]];
  }
  segments.count = kept.length;
  return kept;
}

/** Writes a block's objects into the strip, numbered on from `before`. Gives the labels of those that are cut. */
export function claim(strip: Strip, window: Window, labels: Int32Array, before: number): Set<number> {
  const cut = new Set<number>();
  const reach = (label: number, beyond: number): void => {
    if (strip.labels[beyond] <= 0) {
      strip.labels[beyond] = PAST_CUT;
      cut.add(label);
    }
  };
  for (let row = 0; row < window.height; row++) {
    for (let column = 0, at = rowStart(strip, window, row); column < window.width; column++, at++) {
      const label = labels[row * window.width + column];
      if (label === 0) {
        continue;
      }
      if (strip.labels[at] === PAST_CUT) {
        cut.add(label);
      }
      strip.labels[at] = before + label;
      if (column === 0 && window.column > 0) {
        reach(label, at - 1);
      }
      if (column === window.width - 1 && window.column + window.width < strip.width) {
        reach(label, at + 1);
      }
      if (row === window.height - 1 && window.height < strip.height) {
        reach(label, at + strip.width);
      }
    }
  }
  return cut;
}

/** The final labels of a window of the strip's blocks. */
export function labelsIn(strip: Strip, window: Window): Uint32Array {
  const labels = new Uint32Array(window.width * window.height);
  for (let row = 0; row < window.height; row++) {
    for (let column = 0, at = rowStart(strip, window, row); column < window.width; column++, at++) {
      labels[row * window.width + column] = Math.max(0, strip.labels[at]);
    }
  }
  return labels;
}
