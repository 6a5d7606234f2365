import { InputError } from "../../core/errors.ts";
import { quote } from "../../core/wording.ts";
import { findFooter, findHeader, isUnitsRow, SAMPLE_ROWS } from "./frame.ts";
import { type Records, splitRecords } from "./records.ts";
import type { Table } from "./table.ts";
import { decodeText, readBytes, tooLarge } from "./text.ts";

export type { Table };

export interface TableOptions {
  /** A WHATWG label such as `windows-1251`, for a file that is not Unicode. */
  encoding?: string;
  /** Recognises the header, where the caller knows some of its names. It is found by its shape otherwise. */
  isHeader?: (cells: string[]) => boolean;
}

/** Short rows are padded to the header's length, so the size of the file alone does not bound memory. */
const MOST_CELLS = 30_000_000;

function skipped({ rows, lines }: Records, from: number, to: number, what: string): string[] {
  const place = to - from === 1 ? `line ${lines[from]}` : `lines ${lines[from]} to ${lines[to - 1]}`;
  return to > from ? [`Skipped ${place}, ${what}: ${quote(rows[from].join(" ").trim())}.`] : [];
}

/**
 * A table may come in one column: separated by spaces, or with each line quoted by a spreadsheet that did not know its
 * separator. Only a header that the caller knows can tell that from a list.
 */
function splitAgain(records: Records, { isHeader }: TableOptions): Records {
  if (!isHeader || records.delimiter !== undefined) {
    return records;
  }
  for (const delimiter of [";", ",", " "]) {
    const split = ([line]: string[]): string[] =>
      line.split(delimiter === " " ? /\s+/ : delimiter).map((cell) => cell.trim());
    if (records.rows.slice(0, SAMPLE_ROWS).some((row) => split(row).length > 1 && isHeader(split(row)))) {
      return { ...records, rows: records.rows.map(split), delimiter };
    }
  }
  return records;
}

/** A row that is longer than the header has slipped, so its cells would be read under the wrong names. */
function checkWidth(table: Table, cells: string[], line: number): void {
  const last = cells.findLastIndex((cell) => cell !== "");
  const isSplitNumber = (): boolean =>
    table.delimiter === "," && table.header[last] === "" && /^-?\d+,\d+$/.test(cells.slice(last - 1, last + 1).join());
  if (last >= table.header.length || isSplitNumber()) {
    throw new InputError(
      `${table.name}, line ${line}: the row has more cells than the header has names. ` +
        "Name every column, and put quotation marks around any cell that holds the separator, such as a decimal comma.",
    );
  }
}

/** Spreadsheets save columns that were only ever formatted. */
function withoutBlankColumns(table: Table): Table {
  const used = table.header.map((name, column) => name !== "" || table.rows.some((cells) => cells[column] !== ""));
  const pick = (cells: string[]): string[] => cells.filter((_, column) => used[column]);
  return used.every(Boolean) ? table : { ...table, header: pick(table.header), rows: table.rows.map(pick) };
}

/** As `readTable`, for a file that is already in memory. `name` is what messages call it. */
export function parseTable(bytes: Uint8Array, name: string, options: TableOptions = {}): Table {
  const { text, notes } = decodeText(bytes, name, options.encoding);
  const records = splitAgain(splitRecords(text, name), options);
  const { rows, lines, delimiter } = records;
  if (rows.length === 0) {
    throw new InputError(`${name} is empty. If it is an export, run that again.`);
  }
  const top = findHeader(rows, options.isHeader);
  const header = rows[top];
  if (header.length * (rows.length - top) > MOST_CELLS) {
    throw tooLarge(name, `${MOST_CELLS.toLocaleString("en")} cells`);
  }
  const first = top + (header.length > 1 && top + 2 < rows.length && isUnitsRow(rows[top + 1]) ? 2 : 1);
  const end = Math.max(first, findFooter(rows, top));
  notes.push(
    ...skipped(records, 0, top, "above the header"),
    ...skipped(records, top + 1, first, "a row of units"),
    ...skipped(records, end, rows.length, "beneath the data"),
  );
  const table: Table = { name, header, headerLine: lines[top], rows: [], lines: [], delimiter, notes };
  for (let row = first; row < end; row++) {
    const cells = rows[row];
    // Files joined end to end repeat their header.
    if (header.some((heading, column) => heading !== cells[column])) {
      checkWidth(table, cells, lines[row]);
      table.rows.push(cells.length === header.length ? cells : header.map((_, column) => cells[column] ?? ""));
      table.lines.push(lines[row]);
    }
  }
  return withoutBlankColumns(table);
}

/** Reads a table however it was saved, from a file or, for `-`, from standard input. It may have no rows. */
export async function readTable(path: string, options: TableOptions = {}): Promise<Table> {
  const name = path === "-" ? "Standard input" : path;
  return parseTable(await readBytes(path, name), name, options);
}
