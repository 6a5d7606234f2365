import { printable } from "../../core/wording.ts";

export type Cell = string | number | boolean | null | undefined;
export type Row = Record<string, Cell>;

/** Spreadsheets run a cell that starts so, even after blanks and in full-width forms (OWASP, "CSV Injection"). */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

/** A number that came as text, as Postgres's `numeric` and the cells of a user's own table do. */
const PLAIN_NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u30fc\uff01-\uff60]/gu;
const WITHOUT_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/gu;

/** NDVI is kept to four decimals, and no figure in a table for people needs more. */
const MOST_DECIMALS = 4;

/** A column named `constructor` must not find the prototype's. */
function cellOf(row: Row, column: string): Cell {
  const cell = Object.hasOwn(row, column) ? row[column] : undefined;
  return typeof cell === "number" && !Number.isFinite(cell) ? undefined : cell;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") {
    return String(cell ?? "");
  }
  const text = FORMULA_START.test(cell) && !PLAIN_NUMBER.test(cell) ? `'${cell}` : cell;
  // Where a spreadsheet splits at semicolons or tabs, an unquoted one would start a new cell.
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of CSV, with its line break. */
export function csvLine(cells: Cell[]): string {
  const line = cells.map(csvCell).join(",");
  // Readers skip a blank line, which would lose a row whose only cell is empty.
  return line === "" ? '""\n' : `${line}\n`;
}

/** A row's cells in the order of `columns`, as one line of CSV. */
export function csvRow(columns: string[], row: Row): string {
  return csvLine(columns.map((column) => cellOf(row, column)));
}

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers stay numbers; null is empty. */
export function formatCsv(columns: string[], rows: Row[]): string {
  return csvLine(columns) + rows.map((row) => csvRow(columns, row)).join("");
}

function displayWidth(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : [...text.replace(WITHOUT_WIDTH, "").replace(WIDE, "  ")].length;
}

function decimalsOf(value: number): number {
  return value.toFixed(MOST_DECIMALS).replace(/0+$/, "").split(".")[1]?.length ?? 0;
}

function alignedColumn(column: string, rows: Row[]): string[] {
  const cells = rows.map((row) => cellOf(row, column));
  const numbers = cells.filter((cell) => typeof cell === "number");
  const decimals = numbers.reduce((most, value) => Math.max(most, decimalsOf(value)), 0);
  const texts = [column, ...cells].map((cell) =>
    typeof cell === "number" ? cell.toFixed(decimals).replace(/^-(?=[0.]+$)/, "") : printable(String(cell ?? "")),
  );
  const width = texts.reduce((most, text) => Math.max(most, displayWidth(text)), 0);
  return texts.map((text) => {
    const padding = " ".repeat(width - displayWidth(text));
    return numbers.length > 0 ? padding + text : text + padding;
  });
}

/** A table for a terminal, ending in a line break. A column's numbers are right-aligned, with equal decimals. */
export function formatTable(columns: string[], rows: Row[]): string {
  const aligned = columns.map((column) => alignedColumn(column, rows));
  const lines = Array.from({ length: rows.length + 1 }, (_, line) => aligned.map((texts) => texts[line]).join("  "));
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}
