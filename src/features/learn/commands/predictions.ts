/** Rows with their predicted classes, to standard output or a file, and their scores to standard error. */
import { UNCLASSIFIED } from "../../../core/learn/predict.ts";
import { roundTo } from "../../../core/rounding.ts";
import { counted } from "../../../core/wording.ts";
import { writeWhole } from "../../../io/output-file.ts";
import { type Cell, formatCsv, type Row } from "../../../io/table/write.ts";
import type { Format } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { headline, scoresText } from "../operations/report-text.ts";
import type { ClassifiedTable } from "../operations/table-classes.ts";

export interface PredictionOptions {
  out?: string;
  probabilities?: boolean;
  format: Format;
}

const DECIMALS = 4;

/** A wider table shows only its first columns in a terminal, and then the new ones. */
const MOST_COLUMNS_SHOWN = 8;

/** Rows are keyed by name, so a column that has none, or shares one, gets a number. The last of a name keeps it. */
function distinctNames(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name, column) => {
    let distinct = name;
    for (let number = 1; names.lastIndexOf(name) !== column && taken.has(distinct); number++) {
      distinct = `${name}_${number}`;
    }
    taken.add(distinct);
    return distinct;
  });
}

async function giveRows(
  { out, format }: PredictionOptions,
  columns: string[],
  rows: Row[],
  brief: string[],
): Promise<void> {
  if (out) {
    const isJson = format === "json" || (format === "table" && /\.json$/i.test(out));
    await writeWhole(out, isJson ? JSON.stringify(rows) : formatCsv(columns, rows));
    printNote(`Wrote ${counted(rows.length, "row")} to ${out}.`);
    return;
  }
  printRows(format, columns, rows, brief);
  if (brief.length < columns.length && format === "table") {
    printNote(`Showing ${brief.length} of ${columns.length} columns. --format csv gives them all.`);
  }
}

export async function givePredictions(
  table: { header: string[]; rows: string[][] },
  classes: string[],
  { predicted, probabilities, scores, notes }: ClassifiedTable,
  options: PredictionOptions,
): Promise<void> {
  const added = ["predicted", ...(options.probabilities ? classes.map((name) => `probability_${name}`) : [])];
  const columns = distinctNames([...table.header, ...added]);
  const rows = table.rows.map((cells, row) => {
    const shares = [...probabilities.subarray(row * classes.length, (row + 1) * classes.length)];
    const found = [classes[predicted[row]], ...shares.map((share) => roundTo(share, DECIMALS))];
    const all: Cell[] = [...cells, ...(predicted[row] === UNCLASSIFIED ? [] : found)];
    return Object.fromEntries(columns.map((name, column) => [name, all[column] ?? null]));
  });
  const brief = columns.filter((_, column) => column < MOST_COLUMNS_SHOWN || column >= table.header.length);
  await giveRows(options, columns, rows, brief);
  for (const note of [...notes, ...(scores ? [scoresText(scores), `${headline(scores)}.`] : [])]) {
    printNote(note);
  }
}
