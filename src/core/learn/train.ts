/** From labelled features to a model and a report. Both are plain JSON, and the same for the same seed. */
import { cartTree, importanceOf } from "./cart.ts";
import { type Classes, checkExamples, type Examples, numberClasses, pickRows } from "./examples.ts";
import { type Growth, growTrees } from "./grow.ts";
import { MODEL_FORMAT, MODEL_VERSION, type TreeModel } from "./model.ts";
import { flattenTrees, predictFlat } from "./predict.ts";
import { rangeOf } from "./ranges.ts";
import { type Fold, labelWarnings, type Scores, scoreClasses, stratifiedFolds } from "./scores.ts";
import { type Ranked, rankExamples } from "./split.ts";

export interface TrainSettings {
  method?: "tree" | "forest";
  /** The grid. Cross-validation picks the depth with the best F1, and the least of them in a draw. */
  depths?: number[];
  /** Of a forest. */
  trees?: number;
  folds?: number;
  seed?: number;
  /** Whether rows may lie side by side on the ground, which earns the report a warning. */
  neighbours?: boolean;
}

export interface Report {
  method: string;
  folds: number;
  seed: number;
  /** Of every example, as predicted by the model of the fold that did not see it. */
  scores: Scores;
  /** The depth that was chosen, and each one that was tried. Only trees and forests have them. */
  depth?: number;
  depths: { depth: number; accuracy: number; f1: number }[];
  /** Each feature's share of the impurity that the model's splits remove, largest first. */
  importance: { feature: string; share: number }[];
  warnings: string[];
}

/** A forest averages away what a deep tree gets wrong, so shallow ones are not worth trying. */
export const DEFAULT_DEPTHS = { tree: [2, 3, 4, 5, 6, 8, 10, 12, 16], forest: [8, 16, 32] };

export const DEFAULTS = { trees: 100, words: 64, folds: 4, seed: 1 };

const NEIGHBOURS_WARNING =
  "Neighbouring pixels are much alike and fall into different folds, so these scores flatter the model. " +
  "Expect less elsewhere, and judge it on places that it has not seen.";

/** Grows each fold's trees once, to the greatest depth, and cuts them off at each of the others. */
function scoreDepths(
  { values, classes, truth }: Classes & { values: Float64Array[] },
  ranked: Ranked,
  folds: Fold[],
  growth: Omit<Growth, "depth"> & { depths: number[] },
): Scores[] {
  const { depths } = growth;
  const predictions = depths.map(() => new Int16Array(truth.length));
  for (const { training, testing } of folds) {
    const grown = growTrees(ranked, training, { ...growth, depth: Math.max(...depths) });
    const heldBack = pickRows(values, testing);
    for (const [trial, depth] of depths.entries()) {
      const trees = grown.map((tree) => cartTree(tree, depth));
      const { predicted } = predictFlat(flattenTrees(trees, classes.length), heldBack);
      for (const [at, row] of testing.entries()) {
        predictions[trial][row] = predicted[at];
      }
    }
  }
  return predictions.map((predicted) => scoreClasses(classes, truth, predicted));
}

export function trainModel(examples: Examples, settings: TrainSettings = {}): { model: TreeModel; report: Report } {
  const { method = "tree", trees = DEFAULTS.trees, folds: foldCount = DEFAULTS.folds, seed = DEFAULTS.seed } = settings;
  const depths = [...new Set(settings.depths ?? DEFAULT_DEPTHS[method])].sort((one, other) => one - other);
  const { columns, values } = examples;
  const { classes, truth } = numberClasses(examples.labels);
  checkExamples(examples);
  const ranked = rankExamples(values, truth, classes.length);
  const folds = stratifiedFolds(truth, foldCount, seed);
  const trials = scoreDepths({ values, classes, truth }, ranked, folds, { method, depths, trees, seed });
  const best = trials.reduce((leader, { f1 }, trial) => (f1 > trials[leader].f1 ? trial : leader), 0);
  const depth = depths[best];
  const grown = growTrees(ranked, Uint32Array.from(truth.keys()), { method, depth, trees, seed });
  const model: TreeModel = {
    format: MODEL_FORMAT,
    version: MODEL_VERSION,
    method,
    classes,
    columns,
    label: examples.label,
    ranges: values.map(rangeOf),
    trees: grown.map((tree) => cartTree(tree, depth)),
  };
  const report: Report = {
    method,
    folds: folds.length,
    seed,
    scores: trials[best],
    depth,
    depths: trials.map(({ accuracy, f1 }, trial) => ({ depth: depths[trial], accuracy, f1 })),
    importance: importanceOf(model.trees, columns.length)
      .map((share, column) => ({ feature: columns[column], share }))
      .sort((one, other) => other.share - one.share),
    warnings: [...labelWarnings({ classes, truth }, foldCount), ...(settings.neighbours ? [NEIGHBOURS_WARNING] : [])],
  };
  return { model, report };
}
