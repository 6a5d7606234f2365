import { InputError } from "../errors.ts";
import { type CartNode, type CartTree, isLeaf } from "./cart.ts";
import type { Features } from "./examples.ts";
import type { TreeModel } from "./model.ts";

export interface Prediction {
  /** Each row's class, as a place in the model's classes, or `UNCLASSIFIED`. */
  predicted: Int16Array;
  /** Row by row, a probability for each class. NaN in a row that is unclassified. */
  probabilities: Float32Array;
}

/** A row that lacks a value which the model needs. */
export const UNCLASSIFIED = -1;

/** Trees in flat arrays, which are quick to walk and to send to another thread. A node's left child follows it. */
export interface FlatTrees {
  classCount: number;
  roots: number[];
  /** -1 at a leaf. */
  columns: Int32Array;
  thresholds: Float64Array;
  /** A split's right child, or the start of a leaf's `shares`. */
  links: Int32Array;
  shares: Float64Array;
}

/** Rows go through one tree at a time in blocks, so that both the tree and the rows stay in the processor's cache. */
const BLOCK_ROWS = 2048;

export function flattenTrees(trees: CartTree[], classCount: number): FlatTrees {
  const [columns, thresholds, links, shares]: number[][] = [[], [], [], []];
  const add = (node: CartNode): number => {
    const place = links.push(shares.length) - 1;
    columns.push(isLeaf(node) ? -1 : node.splitColumn);
    thresholds.push(isLeaf(node) ? 0 : node.splitValue);
    if (isLeaf(node)) {
      shares.push(...node.distribution[0]);
    } else {
      add(node.left);
      links[place] = add(node.right);
    }
    return place;
  };
  return {
    classCount,
    roots: trees.map((tree) => add(tree.root)),
    columns: Int32Array.from(columns),
    thresholds: Float64Array.from(thresholds),
    links: Int32Array.from(links),
    shares: Float64Array.from(shares),
  };
}

/** Adds one tree's shares to `sums`, which start at row `first`. A row that meets a missing value gets NaN. */
function addVotes(trees: FlatTrees, root: number, values: Float64Array[], first: number, sums: Float64Array): void {
  const { classCount, columns, thresholds, links, shares } = trees;
  for (let row = first, start = 0; start < sums.length; row++, start += classCount) {
    let node = root;
    while (columns[node] >= 0) {
      const value = values[columns[node]][row];
      if (Number.isNaN(value)) {
        break;
      }
      node = value < thresholds[node] ? node + 1 : links[node];
    }
    for (let place = 0; place < classCount; place++) {
      sums[start + place] += columns[node] < 0 ? shares[links[node] + place] : Number.NaN;
    }
  }
}

/** The likeliest class of each row, and the first of them in a draw. */
export function predictionOf(probabilities: Float32Array, classCount: number): Prediction {
  const predicted = new Int16Array(probabilities.length / classCount).fill(UNCLASSIFIED);
  for (let row = 0; row < predicted.length; row++) {
    let most = 0;
    for (let place = 0; place < classCount; place++) {
      if (probabilities[row * classCount + place] > most) {
        most = probabilities[row * classCount + place];
        predicted[row] = place;
      }
    }
  }
  return { predicted, probabilities };
}

/** `values` has the columns in the order in which the trees learned them. */
export function predictFlat(trees: FlatTrees, values: Float64Array[]): Prediction {
  const { classCount, roots } = trees;
  const rowCount = values[0].length;
  const probabilities = new Float32Array(rowCount * classCount);
  for (let first = 0; first < rowCount; first += BLOCK_ROWS) {
    const sums = new Float64Array(Math.min(BLOCK_ROWS, rowCount - first) * classCount);
    for (const root of roots) {
      addVotes(trees, root, values, first, sums);
    }
    for (let at = 0; at < sums.length; at++) {
      probabilities[first * classCount + at] = sums[at] / roots.length;
    }
  }
  return predictionOf(probabilities, classCount);
}

/** Classes and probabilities. Columns are found by name, and others are ignored. */
export function predict(model: TreeModel, { columns, values }: Features): Prediction {
  const lacking = model.columns.filter((name) => !columns.includes(name));
  if (lacking.length > 0) {
    const names = lacking.map((name) => `"${name}"`).join(", ");
    throw new InputError(`The model needs features that are not there: ${names}. Train one on the features at hand.`);
  }
  const ordered = model.columns.map((name) => values[columns.indexOf(name)]);
  return predictFlat(flattenTrees(model.trees, model.classes.length), ordered);
}
