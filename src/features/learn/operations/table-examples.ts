/** A table's rows as examples: which column is the label, and which are features. */
import { InputError, UsageError } from "../../../core/errors.ts";
import { type ColumnChoice, type Examples, pickRows } from "../../../core/learn/examples.ts";
import { quote, quoteList } from "../../../core/wording.ts";
import { holdsNumbers, isMissing, parseNumbers, plainDigits } from "../../../io/table/numbers.ts";
import { findColumn, plainName, requireColumn, type Table } from "../../../io/table/table.ts";

export const LABEL_NAMES = ["class", "label", "class name", "land cover", "category"];

/** Columns of numbers that say which row it is, where it lies or what a model made of it, by their plain names. */
const NOT_FEATURES: [RegExp, string][] = [
  [
    /^(?:|unnamed\d*|(?:f|g|u|o|ogcf|object|row|plot|sample|point|segment)?id\d*|(?:system)?index|row|no|nr|object|segment|tile)$/,
    "ids",
  ],
  [/^(?:lat|latitude|lon|long|lng|longitude|easting|northing)$/, "positions"],
  [/^(?:predicted|probability|cluster|label|class|class(?:id|code|value|number))\d*$/, "classes or predictions"],
];

const ENDS_IN_ID = /[\s_.-][Ii][Dd]$|[a-z](?:Id|ID)$/;

/** Fewer numbers than this may run on by chance. */
const FEWEST_IN_SEQUENCE = 8;

/** `none` and `missing` can be the names of classes, so only the blanks of programs count. */
export function isUnlabelled(cell: string): boolean {
  return /^(?:|NA|#?N\/A|nan|NaN|<NA>|null|NULL|\\N)$/.test(cell.trim());
}

/** Such as `3 rows (lines 4, 9, 12)`. */
export function describeRows(table: Table, rows: number[]): string {
  const lines = rows.slice(0, 5).map((row) => table.lines[row]);
  const list = lines.join(", ") + (rows.length > lines.length ? ", …" : "");
  return rows.length === 1 ? `1 row (line ${list})` : `${rows.length.toLocaleString("en")} rows (lines ${list})`;
}

function countsRows({ rows }: Table, column: number): boolean {
  const first = Number(plainDigits(rows[0][column]));
  return (
    rows.length >= FEWEST_IN_SEQUENCE && rows.every((cells, row) => Number(plainDigits(cells[column])) === first + row)
  );
}

/** Why a column is no feature unless the user asks for it. */
function reasonToLeave(table: Table, column: number): string | undefined {
  const name = table.header[column];
  if (!holdsNumbers(table, column)) {
    return table.rows.every((cells) => isMissing(cells[column])) ? "empty" : "text";
  }
  const byName = NOT_FEATURES.find(([pattern]) => pattern.test(plainName(name)));
  const isCounter = column === 0 && table.header.length > 2 && countsRows(table, column);
  return byName?.[1] ?? (ENDS_IN_ID.test(name) || isCounter ? "ids" : undefined);
}

function featureColumns(table: Table, label: number, choice: ColumnChoice, notes: string[]): number[] {
  const ignored = (choice.ignore ?? []).map((name) => requireColumn(table, name, "--ignore"));
  if (choice.features) {
    const named = new Set(choice.features.map((name) => requireColumn(table, name, "--features")));
    if (named.has(label)) {
      throw new UsageError(`${quote(table.header[label])} is the label, so take it out of --features.`);
    }
    return [...named].filter((column) => !ignored.includes(column));
  }
  const offered = [...table.header.keys()].filter((column) => column !== label && !ignored.includes(column));
  const reasons = offered.map((column) => reasonToLeave(table, column));
  for (const reason of new Set(reasons.filter(Boolean))) {
    const names = offered.filter((_, at) => reasons[at] === reason).map((column) => table.header[column]);
    notes.push(`Not used as features (${reason}): ${quoteList(names)}. --features chooses the columns.`);
  }
  return offered.filter((_, at) => reasons[at] === undefined);
}

function labelColumn(table: Table, label: string | undefined): number {
  const column = label === undefined ? findColumn(table, LABEL_NAMES) : requireColumn(table, label, "--label");
  if (column === undefined) {
    throw new UsageError(
      `Which column of ${table.name} holds the classes? Give --label one of ${quoteList(table.header)}.`,
    );
  }
  return column;
}

/** Rows with gaps are left out and named. If they are most of the table, the model would not be of that table. */
function completeRows(table: Table, { columns, values, labels }: Examples, notes: string[]): number[] {
  const all = [...labels.keys()];
  const unlabelled = all.filter((row) => isUnlabelled(labels[row]));
  const labelled = all.filter((row) => !isUnlabelled(labels[row]));
  const hasGap = (row: number): boolean => values.some((column) => Number.isNaN(column[row]));
  const gapped = labelled.filter(hasGap);
  if (unlabelled.length > 0) {
    notes.push(`Left out ${describeRows(table, unlabelled)} with no label.`);
  }
  if (gapped.length > 0) {
    const names = quoteList(columns.filter((_, column) => gapped.some((row) => Number.isNaN(values[column][row]))));
    const gaps = `${describeRows(table, gapped)} with missing values in ${names}`;
    const wayOut = "Fill them in, or leave those columns out with --ignore.";
    if (gapped.length > labelled.length / 2) {
      throw new InputError(`${table.name} has ${gaps}, which is most of its examples. ${wayOut}`);
    }
    notes.push(`Left out ${gaps}. ${wayOut}`);
  }
  return labelled.filter((row) => !hasGap(row));
}

/** Adds to `notes` whatever it leaves out. */
export function tableExamples(table: Table, choice: ColumnChoice, notes: string[]): Examples {
  if (table.rows.length === 0) {
    throw new InputError(`${table.name} has a header but no rows. If it is an export, run that again.`);
  }
  const label = labelColumn(table, choice.label);
  const features = featureColumns(table, label, choice, notes);
  const columns = features.map((column) => table.header[column]);
  const values = features.map((column) => parseNumbers(table, column));
  const labels = table.rows.map((cells) => cells[label]);
  const rows = completeRows(table, { columns, values, labels }, notes);
  return {
    columns,
    values: pickRows(values, rows),
    labels: rows.map((row) => labels[row]),
    label: table.header[label],
  };
}
