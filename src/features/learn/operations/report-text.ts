/** Scores and reports for a terminal. */
import type { Scores } from "../../../core/learn/scores.ts";
import type { Report } from "../../../core/learn/train.ts";
import { roundTo } from "../../../core/rounding.ts";
import { printable } from "../../../core/wording.ts";
import { formatTable } from "../../../io/table/write.ts";

const DECIMALS = 3;
const FEATURES_SHOWN = 10;

/** Past this many classes, the matrix is wider than any terminal. */
const MOST_CLASSES_IN_MATRIX = 25;

export function headline({ accuracy, f1, examples }: Scores): string {
  return `Accuracy ${accuracy.toFixed(DECIMALS)}, mean F1 ${f1.toFixed(DECIMALS)}, on ${examples.toLocaleString("en")} examples`;
}

function confusionText({ classes, confusion }: Scores): string {
  const corner = "labelled ↓  predicted →";
  const rows = confusion.map((counts, row) => ({
    [corner]: classes[row].name,
    ...Object.fromEntries(counts.map((count, column) => [classes[column].name, count])),
  }));
  return formatTable([corner, ...classes.map(({ name }) => name)], rows);
}

export function scoresText(scores: Scores): string {
  const rows = scores.classes.map(({ name, examples, precision, recall, f1 }) => ({
    class: name,
    examples,
    precision: roundTo(precision, DECIMALS),
    recall: roundTo(recall, DECIMALS),
    f1: roundTo(f1, DECIMALS),
  }));
  const byClass = formatTable(["class", "examples", "precision", "recall", "f1"], rows);
  return rows.length > MOST_CLASSES_IN_MATRIX ? byClass : `${byClass}\n${confusionText(scores)}`;
}

export function reportText(report: Report, rules: string[]): string {
  const depths = report.depths.map(({ depth, accuracy, f1 }) => ({
    depth,
    accuracy: roundTo(accuracy, DECIMALS),
    f1: roundTo(f1, DECIMALS),
    "": depth === report.depth ? "chosen" : "",
  }));
  const features = report.importance
    .filter(({ share }, place) => share > 0 && place < FEATURES_SHOWN)
    .map(({ feature, share }) => ({ feature, importance: roundTo(share, DECIMALS) }));
  const parts = [
    `${headline(report.scores)}, by ${report.folds}-fold cross-validation.\n`,
    depths.length > 1 && formatTable(["depth", "accuracy", "f1", ""], depths),
    scoresText(report.scores),
    features.length > 0 && formatTable(["feature", "importance"], features),
    rules.map((rule) => `${printable(rule)}\n`).join(""),
  ];
  return parts.filter(Boolean).join("\n");
}
