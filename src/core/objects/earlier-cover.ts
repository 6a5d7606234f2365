/** The class that changed pixels had before they changed. */
import type { Cell } from "../alerts/patch/cells.ts";
import { TILE_SIZE } from "../geo/grid.ts";
import { addCount } from "../groups.ts";
import type { Runs } from "../raster/runs.ts";

/** What filters call an alert that has no class. */
export const UNKNOWN_COVER = "unknown";

/** The year of a change and this many before it are looked at. An older view says too little of the land. */
export const YEARS_BACK = 2;

/**
 * Early in a year its best view so far is out of season, and a model misreads it. So a view that comes less than ten
 * months after that of the year before does not replace it.
 */
const DAYS_TO_NEXT_SEASON = 300;

/** One year's objects in a tile. Days are day numbers: of an object's main view, and of its latest. */
export interface ClassedYear {
  objects: { class: string | null; day: number; lastDay: number }[];
  owners: Int32Array;
}

/** Pixels by class. Null stands for no class. */
export type CoverCounts = [name: string | null, pixels: number][];

/** For each pixel of a tile, the place of the set that holds it, or -1. */
export function ownersOf(sets: Runs[]): Int32Array {
  const owners = new Int32Array(TILE_SIZE ** 2).fill(-1);
  for (const [owner, runs] of sets.entries()) {
    for (let at = 0; at < runs.length; at += 2) {
      owners.fill(owner, runs[at], runs[at] + runs[at + 1]);
    }
  }
  return owners;
}

export function firstDayOf(cells: Cell[]): number {
  return cells.reduce((first, cell) => Math.min(first, cell.started), Infinity);
}

/** `years` ascend. An object counts only if all of it was seen before the first of the cells changed. */
export function countEarlierCover(cells: Cell[], years: ClassedYear[]): CoverCounts {
  const began = firstDayOf(cells);
  const counts = new Map<string | null, number>();
  for (const { pixel } of cells) {
    let chosen: ClassedYear["objects"][number] | undefined;
    for (const { objects, owners } of years) {
      const object = owners[pixel] < 0 ? undefined : objects[owners[pixel]];
      if (object && object.class !== null && object.lastDay < began) {
        chosen = chosen && object.day - chosen.day < DAYS_TO_NEXT_SEASON ? chosen : object;
      }
    }
    addCount(counts, chosen?.class ?? null, 1);
  }
  return [...counts];
}

/** The class with the most pixels, the first by name in a draw. Null if under half of the pixels have any. */
export function mainCover(counts: CoverCounts): string | null {
  const known = new Map<string, number>();
  let lead = 0;
  for (const [name, pixels] of counts) {
    lead += name === null ? -pixels : pixels;
    if (name !== null) {
      addCount(known, name, pixels);
    }
  }
  const [largest] = [...known].sort(([one, first], [other, second]) => second - first || (one < other ? -1 : 1));
  return largest && lead >= 0 ? largest[0] : null;
}
