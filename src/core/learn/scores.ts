/** How well predictions match labels, and the folds that keep the two apart. */
import { seededRandom, shuffle } from "../random.ts";
import { type Classes, countClasses } from "./examples.ts";

export interface ClassScore {
  name: string;
  examples: number;
  precision: number;
  recall: number;
  f1: number;
}

export interface Scores {
  examples: number;
  accuracy: number;
  /** The plain mean over the classes that are labelled or predicted, so a rare class counts as much as a common one. */
  f1: number;
  classes: ClassScore[];
  /** `confusion[labelled][predicted]`, in the order of `classes`. */
  confusion: number[][];
}

/** The rows to learn from, and those held back to test on. */
export interface Fold {
  training: Uint32Array;
  testing: Uint32Array;
}

/** Keeps the folds' random numbers apart from those of the trees. */
const FOLD_STREAM = 1;

function share(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}

export function scoreClasses(classes: string[], truth: ArrayLike<number>, predicted: ArrayLike<number>): Scores {
  const confusion = classes.map(() => classes.map(() => 0));
  for (let row = 0; row < truth.length; row++) {
    confusion[truth[row]][predicted[row]]++;
  }
  const labelled = countClasses(truth, classes.length);
  const chosen = countClasses(predicted, classes.length);
  const scores = classes.map((name, place) => ({
    name,
    examples: labelled[place],
    precision: share(confusion[place][place], chosen[place]),
    recall: share(confusion[place][place], labelled[place]),
    f1: share(2 * confusion[place][place], labelled[place] + chosen[place]),
  }));
  const right = confusion.reduce((sum, row, place) => sum + row[place], 0);
  const seen = scores.filter((_, place) => labelled[place] + chosen[place] > 0);
  const f1Sum = seen.reduce((sum, score) => sum + score.f1, 0);
  return {
    examples: truth.length,
    accuracy: share(right, truth.length),
    f1: share(f1Sum, seen.length),
    classes: scores,
    confusion,
  };
}

/** Deals each class's shuffled rows out in turn, so folds differ by at most one row, in all and of any class. */
export function stratifiedFolds(truth: Uint8Array, count: number, seed: number): Fold[] {
  const rows = Uint32Array.from(truth.keys());
  const dealt = shuffle(seededRandom(seed, FOLD_STREAM), [...rows]).sort((one, other) => truth[one] - truth[other]);
  const foldOfRow = new Uint32Array(rows.length);
  for (const [turn, row] of dealt.entries()) {
    foldOfRow[row] = turn % count;
  }
  return Array.from({ length: Math.min(count, rows.length) }, (_, fold) => ({
    training: rows.filter((row) => foldOfRow[row] !== fold),
    testing: rows.filter((row) => foldOfRow[row] === fold),
  }));
}

/** What about the labels would make the scores mislead, as sentences. */
export function labelWarnings({ classes, truth }: Classes, folds: number): string[] {
  const counts = countClasses(truth, classes.length);
  const folded = classes.map((name) =>
    name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[\s._]/g, ""),
  );
  const rare = classes.flatMap((name, place) => (counts[place] < folds ? `"${name}" (${counts[place]})` : []));
  const alike = classes.filter((_, place) => folded.indexOf(folded[place]) !== folded.lastIndexOf(folded[place]));
  return [
    rare.length > 0 && `Too few examples for ${folds} folds, so these classes' scores mean little: ${rare.join(", ")}.`,
    alike.length > 0 &&
      `These classes differ only in capitals or punctuation, and were kept apart: "${alike.join('", "')}".`,
  ].filter((warning) => warning !== false);
}
