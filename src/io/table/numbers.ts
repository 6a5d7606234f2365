import { cellError, type Table } from "./table.ts";

export interface NumberOptions {
  /** How to read `1,234` or `1.234` when nothing in the table settles it. It is an error unless given. */
  whenAmbiguous?: "thousands" | "decimals";
}

type Mark = "." | ",";

/** The words of R, pandas, SQL and people, and the errors of spreadsheets, such as `#DIV/0!`. */
const MISSING =
  /^(?:|[-–—.?]|--|n\/?[ad]|n\.[ad]\.|-?nan|<na>|nat|null|\\n|none|nil|missing|no ?data|masked|#[\p{L}/0]+[!?]?)$/iu;

/** A ratio with nothing beneath it has no value either. */
const INFINITE = /^[+-]?(?:inf|infinity|∞)$/i;

/** Digits in threes or, as in India, in twos and then three. */
const SPELLINGS: Record<Mark, RegExp> = {
  ".": /^[+-]?(?=\.?\d)(?:\d*|[1-9]\d{0,2}(?:[, ']\d{2,3})*[, ']\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  ",": /^[+-]?(?=,?\d)(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i,
};

/** Rows of the other columns that are searched for a decimal mark. */
const SAMPLE_ROWS = 200;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell) || INFINITE.test(cell);
}

/** Full-width digits, no-break spaces and typographers' minus signs become ASCII; Excel's `'1` and `="1"` become 1. */
export function plainDigits(cell: string): string {
  if (/^[\d.,-]*$/.test(cell)) {
    return cell;
  }
  const plain = cell.normalize("NFKC").replace(/[−‐‒–]/g, "-");
  return plain.replaceAll("’", "'").replace(/^'|^="(.*)"$/, "$1");
}

/** NaN unless the text is a number with that decimal mark. */
function valueWith(mark: Mark, text: string): number {
  if (!SPELLINGS[mark].test(text)) {
    return Number.NaN;
  }
  const value = Number(mark === "." ? text.replace(/[, ']/g, "") : text.replace(/[. ']/g, "").replace(",", "."));
  return Number.isFinite(value) ? value : Number.NaN;
}

/** The decimal marks that some of the cells can only be read with. */
function marksShown(cells: string[]): Mark[] {
  const needs = (mark: Mark, other: Mark): boolean =>
    cells.map(plainDigits).some((text) => SPELLINGS[mark].test(text) && !SPELLINGS[other].test(text));
  return [...(needs(".", ",") ? ["." as const] : []), ...(needs(",", ".") ? ["," as const] : [])];
}

/** Settles a cell such as `1,234`: by its column, then by the other columns, then by what is usual. */
function decimalMark(table: Table, row: number, column: number, { whenAmbiguous }: NumberOptions): Mark {
  const own = marksShown(table.rows.map((cells) => cells[column]));
  const shown = own.length > 0 ? own : marksShown(table.rows.slice(0, SAMPLE_ROWS).flat());
  const [written, other]: Mark[] = plainDigits(table.rows[row][column]).includes(",") ? [",", "."] : [".", ","];
  if (shown.length === 1) {
    return shown[0];
  }
  if (whenAmbiguous && own.length === 0) {
    return whenAmbiguous === "decimals" ? written : other;
  }
  // A locale that groups digits with points saves its tables with semicolons.
  if (written === "." && table.delimiter !== ";" && own.length === 0) {
    return ".";
  }
  const wayOut = "Save the column with one kind of decimal mark and no thousands separators.";
  throw cellError(table, row, column, `could have a decimal mark or a thousands separator. ${wayOut}`);
}

/** Whether most of the cells that are not missing are numbers, so that the rest are mistakes. */
export function holdsNumbers(table: Table, column: number): boolean {
  let balance = 0;
  for (const cells of table.rows) {
    if (!isMissing(cells[column])) {
      const text = plainDigits(cells[column]);
      balance += SPELLINGS["."].test(text) || SPELLINGS[","].test(text) ? 1 : -1;
    }
  }
  return balance > 0;
}

/** A column's numbers, with NaN for missing values. A cell that is neither is an error that names its line. */
export function parseNumbers(table: Table, column: number, options: NumberOptions = {}): Float64Array {
  const numbers = new Float64Array(table.rows.length);
  let mark: Mark | undefined;
  for (let row = 0; row < numbers.length; row++) {
    const cell = table.rows[row][column];
    const text = plainDigits(cell);
    const withPoint = valueWith(".", text);
    const withComma = valueWith(",", text);
    if (Number.isNaN(withPoint) || Number.isNaN(withComma) || withPoint === withComma) {
      numbers[row] = Number.isNaN(withPoint) ? withComma : withPoint;
    } else {
      mark ??= decimalMark(table, row, column, options);
      numbers[row] = mark === "." ? withPoint : withComma;
    }
    if (Number.isNaN(numbers[row]) && !isMissing(cell)) {
      throw cellError(table, row, column, "is not a number. Correct it, or leave the cell empty.");
    }
  }
  return numbers;
}
