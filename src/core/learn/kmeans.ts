/** k-means on rows that lie one after another in a flat array. The same rows and seed give the same clusters. */
import { type Random, randomBelow, sampleIndices, seededRandom } from "../random.ts";

/** Finite numbers, `dimensions` to a row. */
export interface Points {
  values: Float32Array;
  dimensions: number;
}

export interface KMeansSettings {
  k: number;
  seed: number;
  mostIterations?: number;
}

export interface Clustering {
  /** Fewer than `k` only if there are fewer different rows. */
  centres: Points;
  /** Each row's nearest centre. */
  labels: Int32Array;
  /** The sum of the rows' squared distances to their centres. */
  cost: number;
}

/** A bound on the time, for points on which the cost keeps creeping down. */
const MOST_ITERATIONS = 100;

/** Iteration ends once it lowers the cost by less than this share. */
const SETTLED = 1e-4;

export function countPoints({ values, dimensions }: Points): number {
  return values.length / dimensions;
}

export function pickPoints({ values, dimensions }: Points, rows: ArrayLike<number>): Points {
  const picked = new Float32Array(rows.length * dimensions);
  for (let at = 0; at < rows.length; at++) {
    picked.set(values.subarray(rows[at] * dimensions, (rows[at] + 1) * dimensions), at * dimensions);
  }
  return { values: picked, dimensions };
}

/** At most `size` rows, drawn without replacement. */
export function samplePoints(points: Points, size: number, seed: number): Points {
  return pickPoints(points, sampleIndices(seededRandom(seed), countPoints(points), size));
}

function squaredDistance(one: Float32Array, start: number, other: Float32Array, from: number, length: number): number {
  let sum = 0;
  for (let axis = 0; axis < length; axis++) {
    const gap = one[start + axis] - other[from + axis];
    sum += gap * gap;
  }
  return sum;
}

/** Each row's nearest centre, the first of them in a tie. */
export function assignPoints(points: Points, centres: Points): Omit<Clustering, "centres"> {
  const { values, dimensions } = points;
  const labels = new Int32Array(countPoints(points));
  const k = countPoints(centres);
  let cost = 0;
  for (let row = 0; row < labels.length; row++) {
    let least = Infinity;
    for (let centre = 0; centre < k; centre++) {
      const distance = squaredDistance(values, row * dimensions, centres.values, centre * dimensions, dimensions);
      if (distance < least) {
        least = distance;
        labels[row] = centre;
      }
    }
    cost += least;
  }
  return { labels, cost };
}

/** The rows' squared distances to their nearest centres, if row `centre` were one too. */
function withCentre({ values, dimensions }: Points, distances: Float64Array, centre: number): Float64Array {
  const closer = new Float64Array(distances.length);
  for (let row = 0; row < closer.length; row++) {
    const distance = squaredDistance(values, row * dimensions, values, centre * dimensions, dimensions);
    closer[row] = Math.min(distances[row], distance);
  }
  return closer;
}

function total(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) {
    sum += values[at];
  }
  return sum;
}

function drawByWeight(weights: Float64Array, sum: number, random: Random): number {
  const target = random() * sum;
  let row = 0;
  for (let passed = weights[0]; passed <= target && row < weights.length - 1; passed += weights[row]) {
    row++;
  }
  return row;
}

/** Greedy k-means++ (Arthur and Vassilvitskii 2007): of a few rows drawn by squared distance, the best is kept. */
function firstCentres(points: Points, k: number, random: Random): Points {
  const rows = [randomBelow(random, countPoints(points))];
  const draws = 2 + Math.floor(Math.log(k));
  let distances = withCentre(points, new Float64Array(countPoints(points)).fill(Infinity), rows[0]);
  let cost = total(distances);
  while (rows.length < k && cost > 0) {
    const candidates = Array.from({ length: draws }, () => {
      const row = drawByWeight(distances, cost, random);
      const closer = withCentre(points, distances, row);
      return { row, closer, cost: total(closer) };
    });
    const best = candidates.reduce((one, other) => (other.cost < one.cost ? other : one));
    rows.push(best.row);
    distances = best.closer;
    cost = best.cost;
  }
  return pickPoints(points, rows);
}

/** A centre that has lost all its rows stays where it is. */
function moveCentres({ values, dimensions }: Points, labels: Int32Array, centres: Points): Points {
  const sums = new Float64Array(centres.values.length);
  const sizes = new Float64Array(countPoints(centres));
  for (let row = 0; row < labels.length; row++) {
    sizes[labels[row]]++;
    for (let axis = 0; axis < dimensions; axis++) {
      sums[labels[row] * dimensions + axis] += values[row * dimensions + axis];
    }
  }
  const moved = centres.values.map((old, at) => {
    const size = sizes[Math.floor(at / dimensions)];
    return size > 0 ? sums[at] / size : old;
  });
  return { values: moved, dimensions };
}

export function kMeans(points: Points, { k, seed, mostIterations = MOST_ITERATIONS }: KMeansSettings): Clustering {
  const count = countPoints(points);
  if (!(Number.isInteger(count) && count > 0 && Number.isInteger(k) && k > 0 && points.values.every(Number.isFinite))) {
    throw new RangeError("k-means needs whole rows of finite numbers, at least one, and a whole k above 0.");
  }
  let centres = firstCentres(points, k, seededRandom(seed));
  let assigned = assignPoints(points, centres);
  for (let iteration = 0; iteration < mostIterations; iteration++) {
    const before = assigned.cost;
    centres = moveCentres(points, assigned.labels, centres);
    assigned = assignPoints(points, centres);
    if (before - assigned.cost <= SETTLED * before) {
      break;
    }
  }
  return { centres, ...assigned };
}
