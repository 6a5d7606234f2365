/** Trees as the `ml-cart` package saves them, so that its `DecisionTreeClassifier.load` takes them as they are. */
import type { Grown } from "./grow.ts";

export interface CartLeaf {
  numberSamples: number;
  /** One row, with each class's share. */
  distribution: [number[]];
}

/** Values below `splitValue` go left. */
export interface CartSplit {
  numberSamples: number;
  splitColumn: number;
  splitValue: number;
  gain: number;
  left: CartNode;
  right: CartNode;
}

export type CartNode = CartLeaf | CartSplit;

export interface CartTree {
  name: "DTClassifier";
  options: { kind: "classifier"; gainFunction: "gini"; maxDepth: number };
  root: CartNode;
}

/** Far past any depth that helps, and well within the stack. */
export const MOST_DEPTH = 100;

export function isLeaf(node: CartNode): node is CartLeaf {
  return "distribution" in node;
}

function cartNode({ counts, split }: Grown, depthLeft: number): CartNode {
  const numberSamples = counts.reduce((sum, count) => sum + count, 0);
  if (!split || depthLeft === 0) {
    return { numberSamples, distribution: [counts.map((count) => count / numberSamples)] };
  }
  return {
    numberSamples,
    splitColumn: split.column,
    splitValue: split.threshold,
    gain: split.gain,
    left: cartNode(split.left, depthLeft - 1),
    right: cartNode(split.right, depthLeft - 1),
  };
}

/** The tree down to `depth` splits. */
export function cartTree(grown: Grown, depth: number): CartTree {
  return {
    name: "DTClassifier",
    options: { kind: "classifier", gainFunction: "gini", maxDepth: depth },
    root: cartNode(grown, depth),
  };
}

/** Each column's share of all the impurity that the splits remove. */
export function importanceOf(trees: CartTree[], columnCount: number): number[] {
  const removed = new Array<number>(columnCount).fill(0);
  const visit = (node: CartNode): void => {
    if (!isLeaf(node)) {
      removed[node.splitColumn] += node.gain * node.numberSamples;
      visit(node.left);
      visit(node.right);
    }
  };
  for (const { root } of trees) {
    visit(root);
  }
  const total = removed.reduce((sum, part) => sum + part, 0);
  return removed.map((part) => (total > 0 ? part / total : 0));
}
