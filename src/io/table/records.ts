import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../../core/errors.ts";
import { tooLarge } from "./text.ts";

/** Rows of trimmed cells, and beside each the line of the file on which it starts, counted from 1. */
export interface Records {
  rows: string[][];
  lines: number[];
  /** Undefined if the file has one column. */
  delimiter: string | undefined;
}

export const MOST_LINES = 5_000_000;

/** The comma comes last and so loses ties, since it also turns up inside numbers and titles. */
const DELIMITERS = ["\t", ";", "|", ","];

const SAMPLE_CHARACTERS = 2 ** 18;
const SAMPLE_LINES = 200;

const EXCEL_HINT = /^"?sep=(.)"?[,;\t]*(?=\n)/i;
const QUOTED_CELL = /(?<=^|[,;|\t] ?)"(?:[^"]|"")*"/gm;

/** Comments, and the fences and rules of a table copied from Markdown or psql. */
const DECORATION = /^(?:#[ #][^\n]*|```[^\n]*|[-=+|: ]{3,})$/gm;

/** The delimiter that is on the most lines in a row. A header and its data are such a run; decimal commas miss one. */
function findDelimiter(text: string): string | undefined {
  const sample = text.slice(0, SAMPLE_CHARACTERS).replace(QUOTED_CELL, "_").replace(DECORATION, "");
  const lines = sample.split("\n").filter((line) => line.trim() !== "");
  const runs = DELIMITERS.map((delimiter) => {
    const marks = lines.slice(0, SAMPLE_LINES).map((line) => (line.includes(delimiter) ? "x" : " "));
    return Math.max(
      ...marks
        .join("")
        .split(" ")
        .map((run) => run.length),
    );
  });
  const longest = Math.max(...runs);
  return longest >= 2 || (longest === 1 && lines.length === 1) ? DELIMITERS[runs.indexOf(longest)] : undefined;
}

function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
    count++;
  }
  return count;
}

function parseQuoted(text: string, delimiter: string, keep: (cells: string[]) => void, place: () => string): void {
  try {
    parse(text, {
      delimiter,
      record_delimiter: "\n",
      ltrim: delimiter !== "\t",
      relax_quotes: true,
      relax_column_count: true,
      on_record: (cells: string[]) => void keep(cells),
    });
  } catch (thrown) {
    const fault = `${place()}: a quotation mark is never closed. Close it, or fetch the file again if it was cut short.`;
    throw thrown instanceof CsvError ? new InputError(fault) : thrown;
  }
}

/** Splits text into rows, leaving out those with nothing in them. A text with no delimiter has one column. */
export function splitRecords(whole: string, name: string): Records {
  if (countLineBreaks(whole) > MOST_LINES) {
    throw tooLarge(name, `${MOST_LINES.toLocaleString("en")} lines`);
  }
  const text = whole.replace(EXCEL_HINT, "");
  const delimiter = EXCEL_HINT.exec(whole)?.[1] ?? findDelimiter(text);
  const quoted = text.includes('"');
  const records: Records = { rows: [], lines: [], delimiter };
  let line = 1;
  const keep = (raw: string[]): void => {
    const cells = raw.map((cell) => cell.trim());
    if (cells.some((cell) => cell !== "" && !/^(?:```.*|:?[-=+]{3,}:?)$/.test(cell))) {
      records.rows.push(cells);
      records.lines.push(line);
    }
    line += quoted ? raw.reduce((breaks, cell) => breaks + countLineBreaks(cell), 1) : 1;
  };
  if (quoted) {
    parseQuoted(text, delimiter ?? "\0", keep, () => `${name}, line ${line}`);
  } else {
    // With no quotes there is nothing to parse, and splitting is several times as fast.
    for (const row of text.split("\n")) {
      keep(row.split(delimiter ?? "\0"));
    }
  }
  return records;
}
