/** Multinomial logistic regression on standardised columns, with a ridge penalty. */
import { seededRandom, shuffle } from "../random.ts";
import { countPoints, type Points } from "./kmeans.ts";
import { type Prediction, predictionOf } from "./predict.ts";

/** For each class, a weight for each column in its own units, and then the intercept. */
export type Weights = number[][];

/** One over the prior variance of a standardised weight. scikit-learn would write it as C = 0.1. */
const PENALTY = 10;

const BATCH_ROWS = 64;

/** A small set is gone through many times, and a large one a few. */
const LEAST_STEPS = 2000;
const LEAST_PASSES = 10;

/** Adam (Kingma and Ba, 2015), with a rate that falls to nothing so that the weights settle. */
const ADAM = { rate: 0.03, momentum: 0.9, memory: 0.999, floor: 1e-8 };

function softmax(weights: ArrayLike<number>[], row: ArrayLike<number>): number[] {
  const scores = weights.map((own) => {
    let score = own[own.length - 1];
    for (let column = 0; column < own.length - 1; column++) {
      score += own[column] * row[column];
    }
    return score;
  });
  const most = Math.max(...scores);
  const odds = scores.map((score) => Math.exp(score - most));
  const total = odds.reduce((sum, one) => sum + one, 0);
  return odds.map((one) => one / total);
}

function standardsOf(points: Points): { mean: number; deviation: number }[] {
  const { values, dimensions } = points;
  return Array.from({ length: dimensions }, (_, column) => {
    const own = new Float64Array(countPoints(points)).map((_, row) => values[row * dimensions + column]);
    const mean = own.reduce((sum, value) => sum + value, 0) / own.length;
    const variance = own.reduce((sum, value) => sum + (value - mean) ** 2, 0) / own.length;
    return { mean, deviation: Math.sqrt(variance) || 1 };
  });
}

export function fitLogistic(points: Points, truth: Uint8Array, classCount: number, seed: number): Weights {
  const { values, dimensions } = points;
  const standards = standardsOf(points);
  const zeros = (): Float64Array[] => Array.from({ length: classCount }, () => new Float64Array(dimensions + 1));
  const [weights, slopes, means, squares] = [zeros(), zeros(), zeros(), zeros()];
  const random = seededRandom(seed);
  const order = Uint32Array.from(truth.keys());
  const row = new Float64Array(dimensions + 1).fill(1);
  const steps = Math.max(LEAST_STEPS, Math.ceil((LEAST_PASSES * truth.length) / BATCH_ROWS));

  const addSlopes = (example: number): void => {
    for (let column = 0; column < dimensions; column++) {
      row[column] = (values[example * dimensions + column] - standards[column].mean) / standards[column].deviation;
    }
    for (const [place, probability] of softmax(weights, row).entries()) {
      const error = (probability - Number(truth[example] === place)) / BATCH_ROWS;
      const slope = slopes[place];
      for (let column = 0; column <= dimensions; column++) {
        slope[column] += error * row[column];
      }
    }
  };
  const descend = (step: number): void => {
    const unbiased = Math.sqrt(1 - ADAM.memory ** step) / (1 - ADAM.momentum ** step);
    const rate = ADAM.rate * unbiased * (1 - step / steps);
    for (const [place, own] of weights.entries()) {
      for (let column = 0; column <= dimensions; column++) {
        const slope = slopes[place][column] + (column < dimensions ? (PENALTY * own[column]) / truth.length : 0);
        means[place][column] += (1 - ADAM.momentum) * (slope - means[place][column]);
        squares[place][column] += (1 - ADAM.memory) * (slope * slope - squares[place][column]);
        own[column] -= (rate * means[place][column]) / (Math.sqrt(squares[place][column]) + ADAM.floor);
      }
      slopes[place].fill(0);
    }
  };

  for (let seen = 0; seen < steps * BATCH_ROWS; seen++) {
    if (seen % order.length === 0) {
      shuffle(random, order);
    }
    addSlopes(order[seen % order.length]);
    if ((seen + 1) % BATCH_ROWS === 0) {
      descend((seen + 1) / BATCH_ROWS);
    }
  }
  return weights.map((own) => {
    const plain = standards.map(({ deviation }, column) => own[column] / deviation);
    return [...plain, plain.reduce((sum, weight, column) => sum - weight * standards[column].mean, own[dimensions])];
  });
}

export function predictLogistic(weights: Weights, points: Points): Prediction {
  const probabilities = new Float32Array(countPoints(points) * weights.length);
  for (let row = 0; row < countPoints(points); row++) {
    probabilities.set(softmax(weights, points.values.subarray(row * points.dimensions)), row * weights.length);
  }
  return predictionOf(probabilities, weights.length);
}
