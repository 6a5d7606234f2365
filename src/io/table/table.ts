import { InputError } from "../../core/errors.ts";
import { quote, quoteList } from "../../core/wording.ts";
import type { Records } from "./records.ts";

/** A table as text. Every row has a cell for each column. */
export interface Table extends Records {
  /** The file, as messages call it. */
  name: string;
  /** A column with no name has an empty one. */
  header: string[];
  headerLine: number;
  /** What was assumed or skipped, as sentences for the user. */
  notes: string[];
}

/** An error that names the file, the line, the column and the cell, and goes on with `complaint`. */
export function cellError(table: Table, row: number, column: number, problem: string): InputError {
  const place = `${table.name}, line ${table.lines[row]}, column ${quote(table.header[column])}`;
  return new InputError(`${place}: ${quote(table.rows[row][column])} ${problem}`);
}

export function keepRows(table: Table, keep: (cells: string[], row: number) => boolean): Table {
  const kept = table.rows.map(keep);
  return { ...table, rows: table.rows.filter((_, row) => kept[row]), lines: table.lines.filter((_, row) => kept[row]) };
}

/** A name without its case, accents, spaces and punctuation, so that `Plot ID` and `plot_id` are the same. */
export function plainName(name: string): string {
  return name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** The columns that go by any of the names, in the order of the names. A unit in brackets is overlooked. */
export function columnsNamed(header: string[], names: string[]): number[] {
  const spellings = header.map((name) => [plainName(name), plainName(name.replace(/[([][^([]*[)\]]$/, ""))]);
  const found = names
    .map(plainName)
    .flatMap((name) => spellings.flatMap((spelled, column) => (name !== "" && spelled.includes(name) ? [column] : [])));
  return [...new Set(found)];
}

/** The column that goes by the earliest of the names that any does. Two columns of that name are an error. */
export function findColumn(table: Table, names: string[]): number | undefined {
  for (const name of names) {
    const exact = table.header.flatMap((heading, column) => (heading === name ? [column] : []));
    const columns = exact.length > 0 ? exact : columnsNamed(table.header, [name]);
    if (columns.length > 1) {
      const alike = quoteList(columns.map((column) => table.header[column]));
      throw new InputError(
        `${table.name} has several columns that could be ${quote(name)}: ${alike}. Keep one of them.`,
      );
    }
    if (columns.length === 1) {
      return columns[0];
    }
  }
  return undefined;
}

/** The column that the user named with a flag, such as `--label`. */
export function requireColumn(table: Table, name: string, flag: string): number {
  const column = findColumn(table, [name]);
  if (column === undefined) {
    throw new InputError(`${table.name} has no column ${quote(name)}. Give ${flag} one of ${quoteList(table.header)}.`);
  }
  return column;
}
