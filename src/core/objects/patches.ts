import { numberGroups, type Segments } from "./image.ts";

const NONE = -1;

function forEachNeighbour(pixel: number, width: number, count: number, visit: (neighbour: number) => void): void {
  if (pixel % width > 0) {
    visit(pixel - 1);
  }
  if ((pixel + 1) % width > 0) {
    visit(pixel + 1);
  }
  if (pixel >= width) {
    visit(pixel - width);
  }
  if (pixel + width < count) {
    visit(pixel + width);
  }
}

/** Spreads the groups of the first `length` pixels of the queue to every neighbour that `joins`. Gives how many in all. */
function flood(
  groups: Int32Array,
  width: number,
  queue: Int32Array,
  length: number,
  joins: (neighbour: number) => boolean,
): number {
  let end = length;
  let from = 0;
  const visit = (neighbour: number): void => {
    if (groups[neighbour] === NONE && joins(neighbour)) {
      groups[neighbour] = groups[from];
      queue[end++] = neighbour;
    }
  };
  for (let at = 0; at < end; at++) {
    from = queue[at];
    forEachNeighbour(from, width, groups.length, visit);
  }
  return end;
}

/**
 * The patches of pixels of one class that are joined by their sides. Class 0 is no data. The pixels of a patch smaller
 * than `leastSize` go to the nearest larger ones, and small patches that reach no larger one unite. `classes` gives
 * each object's class: that of the patch that it grew from.
 */
export function patchesOf(pixels: Uint8Array, width: number, leastSize: number): Segments & { classes: number[] } {
  const groups = new Int32Array(pixels.length).fill(NONE);
  const queue = new Int32Array(pixels.length);
  const sizes = new Int32Array(pixels.length);
  const startPatches = (joins: (start: number, neighbour: number) => boolean): void => {
    for (let start = 0; start < pixels.length; start++) {
      if (pixels[start] > 0 && groups[start] === NONE) {
        groups[start] = start;
        queue[0] = start;
        sizes[start] = flood(groups, width, queue, 1, (neighbour) => joins(start, neighbour));
      }
    }
  };
  startPatches((start, neighbour) => pixels[neighbour] === pixels[start]);
  let large = 0;
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (groups[pixel] !== NONE && sizes[groups[pixel]] >= leastSize) {
      queue[large++] = pixel;
    } else {
      groups[pixel] = NONE;
    }
  }
  flood(groups, width, queue, large, (neighbour) => pixels[neighbour] > 0);
  startPatches((_, neighbour) => pixels[neighbour] > 0);
  const { labels, count } = numberGroups(groups.slice());
  const classes = new Array<number>(count);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    if (groups[pixel] === pixel) {
      classes[labels[pixel] - 1] = pixels[pixel];
    }
  }
  return { labels, count, classes };
}
