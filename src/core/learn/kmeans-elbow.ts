import { countPoints, kMeans, type Points } from "./kmeans.ts";

/** The mean squared distance from a row to its centre, with `k` clusters. */
export interface CostPoint {
  k: number;
  cost: number;
}

/** The published method tries k from 2 to 20. The cost of a single cluster is there so that 2 can be the elbow. */
const MOST_K = 20;

/** It ends early at a cost of 0, when every different row has a cluster of its own. */
export function costCurve(points: Points, seed: number, mostK: number = MOST_K): CostPoint[] {
  const curve: CostPoint[] = [];
  for (let k = 1; k <= mostK && curve.at(-1)?.cost !== 0; k++) {
    curve.push({ k, cost: kMeans(points, { k, seed }).cost / countPoints(points) });
  }
  return curve;
}

/**
 * The k whose point lies farthest below the line between the curve's ends. The root of the cost is taken, which is a
 * distance: on the cost itself, the first split of an image into dark and light dwarfs all the others.
 */
export function elbowOf(curve: CostPoint[]): number {
  const first = curve[0];
  const last = curve[curve.length - 1];
  if (last.cost === 0) {
    return last.k;
  }
  const slope = (Math.sqrt(last.cost) - Math.sqrt(first.cost)) / (last.k - first.k);
  const height = ({ k, cost }: CostPoint): number => Math.sqrt(cost) - slope * k;
  return curve.reduce((lowest, point) => (height(point) < height(lowest) ? point : lowest)).k;
}
