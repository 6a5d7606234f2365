/** A table's rows with their predicted classes. */
import { InputError } from "../../../core/errors.ts";
import { className, MOST_CLASSES } from "../../../core/learn/examples.ts";
import type { TreeModel } from "../../../core/learn/model.ts";
import { type Prediction, predict, UNCLASSIFIED } from "../../../core/learn/predict.ts";
import { countStrays, strayColumns, strayWarning } from "../../../core/learn/ranges.ts";
import { type Scores, scoreClasses } from "../../../core/learn/scores.ts";
import { quoteList } from "../../../core/wording.ts";
import { parseNumbers } from "../../../io/table/numbers.ts";
import { findColumn, requireColumn, type Table } from "../../../io/table/table.ts";
import { describeRows, isUnlabelled } from "./table-examples.ts";

export interface ClassifiedTable extends Prediction {
  /** Where the table has labels. */
  scores?: Scores;
  notes: string[];
}

function modelColumns(table: Table, model: TreeModel): Float64Array[] {
  const found = model.columns.map((name) => findColumn(table, [name]));
  // Names are matched loosely, so two features such as `b4-b3` and `b4/b3` could both find one column.
  const isShared = (column: number, at: number): boolean =>
    table.header[column] !== model.columns[at] && found.indexOf(column) !== found.lastIndexOf(column);
  const lacking = model.columns.filter((_, at) => found[at] === undefined || isShared(found[at], at));
  if (lacking.length > 0) {
    throw new InputError(
      `${table.name} lacks columns that the model was trained on: ${quoteList(lacking)}. ` +
        `It has ${quoteList(table.header)}. Add or rename the columns, or train a model without them.`,
    );
  }
  return found.map((column) => parseNumbers(table, column as number));
}

/** A label that the model never saw counts as a class that it always gets wrong. */
export function scoreLabels(
  known: string[],
  labels: string[],
  predicted: ArrayLike<number>,
  notes: string[],
): Scores | undefined {
  const rows = [...labels.keys()].filter((row) => !isUnlabelled(labels[row]) && predicted[row] !== UNCLASSIFIED);
  const names = rows.map((row) => className(labels[row]));
  const classes = [...new Set([...known, ...names])];
  if (classes.length > known.length) {
    notes.push(`The model does not know these labels: ${quoteList(classes.slice(known.length))}.`);
  }
  if (!names.some((name) => known.includes(name)) || classes.length > 2 * MOST_CLASSES) {
    return undefined;
  }
  const truth = names.map((name) => classes.indexOf(name));
  const chosen = rows.map((row) => predicted[row]);
  return scoreClasses(classes, truth, chosen);
}

/** `label` names the column to score against. It is otherwise the one that the model was trained on, if it is there. */
export function classifyTable(table: Table, model: TreeModel, label?: string): ClassifiedTable {
  const values = modelColumns(table, model);
  const prediction = predict(model, { columns: model.columns, values });
  const notes = strayWarning(strayColumns(model.columns, countStrays(model.ranges, values)));
  const blank = [...table.rows.keys()].filter((row) => prediction.predicted[row] === UNCLASSIFIED);
  if (blank.length > 0) {
    const names = model.columns.filter((_, column) => blank.some((row) => Number.isNaN(values[column][row])));
    notes.push(`No class for ${describeRows(table, blank)} with missing values in ${quoteList(names)}.`);
  }
  const column =
    label === undefined ? findColumn(table, model.label ? [model.label] : []) : requireColumn(table, label, "--label");
  const labels = column === undefined ? [] : table.rows.map((cells) => cells[column]);
  return { ...prediction, scores: scoreLabels(model.classes, labels, prediction.predicted, notes), notes };
}
