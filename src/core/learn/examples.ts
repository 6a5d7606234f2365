import { InputError } from "../errors.ts";
import type { Shape } from "../geo/geometry.ts";

/** A matrix by columns: `values[column][row]`. NaN stands for a missing value. */
export interface Features {
  columns: string[];
  values: Float64Array[];
}

/** What a model learns from: features with none missing, and the name of each row's class. */
export interface Examples extends Features {
  labels: string[];
  /** The name of the column that the labels came from, if any. */
  label?: string;
}

/** Labels as numbers: places in `classes`. */
export interface Classes {
  classes: string[];
  truth: Uint8Array;
}

/** A class is a byte in a map, with room for nodata. */
export const MOST_CLASSES = 250;

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** Without stray blanks, in one Unicode form, and with `2.0`, as pandas and dBase write a code, the same as `2`. */
export function className(label: string): string {
  const name = label.normalize("NFC").trim().replace(/\s+/g, " ");
  return name.replace(/^(-?\d+)[.,]0{1,2}$|^(-?\d+)\.0+$/, "$1$2");
}

export function numberClasses(labels: string[]): Classes {
  const names = new Map([...new Set(labels)].map((label) => [label, className(label)]));
  const classes = [...new Set(names.values())].sort().sort(byName);
  if (classes.length < 2) {
    const found = classes.length === 0 ? "There are no labelled examples" : `There is only one class, "${classes[0]}"`;
    throw new InputError(`${found}. Label examples of at least two classes.`);
  }
  if (classes.length > MOST_CLASSES) {
    throw new InputError(
      `There are ${classes.length} different labels, and the limit is ${MOST_CLASSES} classes. ` +
        "Check that the labels are classes, and not measurements or ids.",
    );
  }
  const places = new Map([...names].map(([label, name]) => [label, classes.indexOf(name)]));
  return { classes, truth: Uint8Array.from(labels, (label) => places.get(label) ?? 0) };
}

export function countClasses(truth: ArrayLike<number>, classCount: number): number[] {
  const counts = new Array<number>(classCount).fill(0);
  for (let row = 0; row < truth.length; row++) {
    counts[truth[row]]++;
  }
  return counts;
}

export function pickRows(values: Float64Array[], rows: ArrayLike<number>): Float64Array[] {
  return values.map((column) => Float64Array.from(rows, (row) => column[row]));
}

export function checkExamples({ columns, values, labels }: Examples): void {
  if (values.length !== columns.length || values.some((column) => column.length !== labels.length)) {
    throw new RangeError("Examples need a name for each column, and a label for each row.");
  }
  if (columns.length === 0) {
    throw new InputError("There are no features to learn from. Give at least one column of numbers.");
  }
  for (const [column, name] of columns.entries()) {
    if (columns.indexOf(name) !== column) {
      throw new InputError(`Two features are both called "${name}". Rename one, or leave it out.`);
    }
    const row = values[column].findIndex((value) => !Number.isFinite(value));
    if (row >= 0) {
      throw new InputError(`Example ${row + 1} has no value for "${name}". Fill it in, or leave the example out.`);
    }
  }
}

export interface Site {
  label: string;
  shape: Shape;
}

/** The command's `--label`, `--features` and `--ignore`. */
export interface ColumnChoice {
  label?: string;
  features?: string[];
  ignore?: string[];
}
