/** Classification trees (Breiman and others, 1984) and random forests (Breiman, 2001). */
import { InputError } from "../errors.ts";
import { type Random, randomBelow, seededRandom, shuffle } from "../random.ts";
import { bestSplit, type Ranked, type Scratch, type Split, sumOfSquares, thresholdBetween } from "./split.ts";

/** Every node keeps its count of each class, so a tree can be cut off at any depth. */
export interface Grown {
  counts: number[];
  /** Values below the threshold go left. `gain` is the fall in Gini impurity. */
  split?: { column: number; threshold: number; gain: number; left: Grown; right: Grown };
}

export interface Growth {
  method: "tree" | "forest";
  depth: number;
  trees: number;
  seed: number;
}

interface Grower {
  ranked: Ranked;
  random: Random;
  columns: number[];
  /** How many columns a node tries, not counting those in which its rows are all alike. */
  tries: number;
  scratch: Scratch;
  nodes: number;
}

/** A forest's tree draws at most this many rows, which bounds the model's size and the time to grow it. */
const MOST_ROWS_IN_DRAW = 20_000;

/** About 150 MB as a file, and several times that in memory. */
const MOST_NODES = 1_500_000;

/** Columns come in a random order, so that the seed, and not their order, settles a draw between them. */
function chooseSplit(grower: Grower, rows: Uint32Array, counts: number[]): Split | undefined {
  let best: Split | undefined;
  let tried = 0;
  for (const column of shuffle(grower.random, grower.columns)) {
    const split = bestSplit(grower.ranked, column, rows, counts, grower.scratch);
    if (split && split.purity > (best?.purity ?? 0)) {
      best = split;
    }
    if (split && ++tried === grower.tries) {
      break;
    }
  }
  return best;
}

/** Moves the rows that go left to the front, and gives their number. */
function partition({ keys, classBits }: Ranked, rows: Uint32Array, { column, below }: Split): number {
  const columnKeys = keys[column];
  let size = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (columnKeys[row] >>> classBits <= below) {
      rows[at] = rows[size];
      rows[size++] = row;
    }
  }
  return size;
}

/** No gain is too small: a rare class brings little, and the first cut of a chequerboard brings none. */
function growNode(grower: Grower, rows: Uint32Array, depthLeft: number): Grown {
  const { ranked } = grower;
  if (++grower.nodes > MOST_NODES) {
    const limit = MOST_NODES.toLocaleString("en");
    throw new InputError(`The model would have more than ${limit} nodes. Ask for fewer trees, or for less depth.`);
  }
  const counts = new Array<number>(ranked.classCount).fill(0);
  for (let at = 0; at < rows.length; at++) {
    counts[ranked.truth[rows[at]]]++;
  }
  const split = depthLeft > 0 && !counts.includes(rows.length) ? chooseSplit(grower, rows, counts) : undefined;
  if (!split) {
    return { counts };
  }
  const { column, below, above, purity } = split;
  const size = partition(ranked, rows, split);
  return {
    counts,
    split: {
      column,
      threshold: thresholdBetween(ranked.levels[column][below], ranked.levels[column][above]),
      gain: Math.max(0, (purity - sumOfSquares(counts) / rows.length) / rows.length),
      left: growNode(grower, rows.subarray(0, size), depthLeft - 1),
      right: growNode(grower, rows.subarray(size), depthLeft - 1),
    },
  };
}

function drawWithReplacement(rows: Uint32Array, random: Random): Uint32Array {
  return new Uint32Array(Math.min(rows.length, MOST_ROWS_IN_DRAW)).map(() => rows[randomBelow(random, rows.length)]);
}

/** One tree on all of `rows`, or a forest: each tree on its own draw, trying the square root of the columns at a node. */
export function growTrees(ranked: Ranked, rows: Uint32Array, { method, depth, trees, seed }: Growth): Grown[] {
  const columns = [...ranked.keys.keys()];
  const grower: Grower = {
    ranked,
    random: seededRandom(seed),
    columns,
    tries: method === "tree" ? columns.length : Math.floor(Math.sqrt(columns.length)),
    scratch: [new Uint32Array(rows.length), new Uint32Array(rows.length)],
    nodes: 0,
  };
  return method === "tree"
    ? [growNode(grower, rows.slice(), depth)]
    : Array.from({ length: trees }, () => growNode(grower, drawWithReplacement(rows, grower.random), depth));
}
