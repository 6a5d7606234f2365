import { addCount } from "../../core/groups.ts";
import { isMissing } from "./numbers.ts";

/** How far down the header is looked for, in rows that are not empty. */
export const SAMPLE_ROWS = 200;

/** A number or a date, in any spelling: `-0,5`, `2020-01-31`, `31 Jan 2020`, `Jan 31, 2020`. */
const VALUE =
  /^(?:[-+−]?[.,]?\d[\d\s.,:/'+\-eETZ]*|\d{1,2}[ -]\p{L}{3,9}\.?[ -]\d{2,4}|\p{L}{3,9}\.? \d{1,2}, \d{4})$/u;

const UNIT = /^(?:|[-–%°]|\(.*\)|\[.*\]|[ymd]{1,4}(?:[-/.][ymd]{1,4}){2}|units?|unitless|dimensionless|ha|k?m[2²]?)$/i;
const TOTAL = /^(?:grand |sub)?(?:totals?|totale|sum|summe|somme|suma|gesamt|итого|合计|合計):?$/i;
const AVERAGE = /^(?:average|avg|mean|median|min|max|minimum|maximum|count|stdev|mittelwert|moyenne):?$/i;

function countFilled(cells: string[]): number {
  return cells.filter((cell) => cell !== "").length;
}

function commonest<Item>(items: Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) {
    addCount(counts, item, 1);
  }
  return items.findLast((item) => counts.get(item) === Math.max(...counts.values()));
}

/** Equal for rows that are as full, and have values in the same columns. Empty for a row with no values. */
function patternOf(cells: string[]): string {
  const values = cells.flatMap((cell, column) => (VALUE.test(cell) ? [column] : []));
  return values.length === 0 ? "" : `${values.join()} of ${countFilled(cells)}`;
}

function isComment([first, ...rest]: string[]): boolean {
  return /^#[ #]/.test(first) && !(/^# \d+$/.test(first) && rest.length > 0);
}

/** Such as `(m), -, %` beneath the header. */
export function isUnitsRow(cells: string[]): boolean {
  return cells.every((cell) => UNIT.test(cell));
}

/**
 * The header's index: the first row that the caller recognises; or else the last full row of names above the first
 * typical row of data; or else the first full row.
 */
export function findHeader(rows: string[][], isHeader?: (cells: string[]) => boolean): number {
  const sample = rows.slice(0, SAMPLE_ROWS).map((cells) => (isComment(cells) ? [] : cells));
  const usual = commonest(sample.filter((cells) => cells.length > 0).map(countFilled)) ?? 0;
  // pandas and R leave the first column unnamed.
  const isFull = (cells: string[]): boolean => countFilled(cells) + Number(cells[0] === "") >= usual;
  const patterns = sample.map(patternOf);
  const typical = commonest(patterns.filter((pattern) => pattern !== ""));
  const above = sample.slice(0, typical === undefined ? 0 : patterns.indexOf(typical));
  const isNames = (cells: string[], at: number): boolean =>
    patterns[at] === "" && !isUnitsRow(cells) && cells.every((cell) => cell === "" || !isMissing(cell));
  const guesses = [
    sample.findIndex((cells) => isHeader?.(cells)),
    above.findLastIndex((cells, at) => isFull(cells) && isNames(cells, at)),
    above.findLastIndex((cells, at) => countFilled(cells) > 1 && isNames(cells, at)),
    sample.findIndex(isFull),
  ];
  return guesses.find((index) => index >= 0) ?? 0;
}

/** The index of the first row of totals or remarks beneath the data, or the number of rows if there is none. */
export function findFooter(rows: string[][], header: number): number {
  const width = countFilled(rows[header]);
  const isFooter = (cells: string[]): boolean => {
    const label = cells.find((cell) => cell !== "") ?? "";
    const filled = countFilled(cells);
    const isRemark = filled === 1 && cells[0] === label && /\S\s+\p{L}|:/u.test(label) && !VALUE.test(label);
    // "Average" could name a class, but not where the row has gaps or the column holds numbers or dates.
    const isAverage =
      AVERAGE.test(label) && (filled < width || VALUE.test(rows[header + 1][cells.indexOf(label)] ?? ""));
    return isComment(cells) || (width > 1 && (isRemark || isAverage || TOTAL.test(label)));
  };
  const start = rows.findLastIndex((cells, at) => at <= header || !isFooter(cells)) + 1;
  // A label that repeats names a series or a class.
  const labels = rows.slice(start).map(([first]) => first);
  return labels.some((label, at) => TOTAL.test(label) && label === labels[at + 1]) ? rows.length : start;
}
