import { InputError } from "../../core/errors.ts";
import { quote, quoteList } from "../../core/wording.ts";
import { readDate } from "./date-spellings.ts";
import { holdsDates } from "./dates.ts";
import { holdsNumbers, isMissing } from "./numbers.ts";
import { columnsNamed, findColumn, plainName, requireColumn, type Table } from "./table.ts";

/** The columns that the user named. */
export interface ColumnOptions {
  /** `none` reads the table as one series. */
  idColumn?: string;
  dateColumn?: string;
  ndviColumn?: string;
}

export const LATITUDE_NAMES = ["latitude", "lat", "y"];
export const LONGITUDE_NAMES = ["longitude", "lon", "long", "lng", "x"];

/** Each list has the likeliest name first. */
const DATE_NAMES = `date, acquisition date, image date, datetime, system:time_start, time start, timestamp, time, day,
  datum, fecha, data, ngày, tanggal, дата, 日期, 日付, start, start date, week, month`.split(/,\s+/);
const IMAGE_NAMES = ["system:index", "image id", "image", "scene", "id"];
const DAY_OF_YEAR_NAMES = ["doy", "day of year", "julian day", "jday", "yday"];

/** What Earth Engine's reducers and `normalizedDifference` call their results, the likeliest first. */
const VALUE_WORDS = ["nd", "mean", "avg", "average", "median", "value", "first"];

/** A column whose name ends in one of these words describes the NDVI, and is not a series of it. */
const STATISTIC =
  /^(?:qa|quality|std|sd|dev|stdev|stddev|var|variance|count|min|minimum|max|maximum|anomaly|diff|flag|mask|cloud|percent)$/;
const OTHER_MEASURE =
  /^(?:evi2?|savi|nd[wmbs]i|nbr2?|lai|lst|red|nir|blue|green|swir\d?|(?:sr)?b\d+a?|temp\w*|rain\w*|precip\w*)(?:mean)?$|daysevi$/;

/** A column that says which variable a row holds, as in the statistics files of AppEEARS. */
export const VARIABLE_NAMES = ["dataset", "band", "variable", "index", "layer"];

function allColumns(table: Table): number[] {
  return table.header.map((_, column) => column);
}

function listOf(table: Table, columns: number[]): string {
  return quoteList(columns.map((column) => table.header[column]));
}

export function isSeriesHeader(cells: string[], { dateColumn, ndviColumn }: ColumnOptions): boolean {
  const dates = columnsNamed(cells, dateColumn ? [dateColumn] : [...DATE_NAMES, "system:index", "year"]);
  const isValue = (cell: string): boolean => plainName(cell).includes(plainName(ndviColumn ?? "ndvi"));
  return dates.length > 0 && cells.some((cell, column) => !dates.includes(column) && isValue(cell));
}

/** Adds a column of dates, where the table has them in parts. */
export function withJoinedDates(table: Table): Table {
  const [year, ordinal, month, day] = [["year"], DAY_OF_YEAR_NAMES, ["month"], ["day"]].map(
    (names) => columnsNamed(table.header, names)[0],
  );
  if (year === undefined || (ordinal ?? month) === undefined || namedDateColumn(table) !== undefined) {
    return table;
  }
  const parts = ordinal === undefined ? [year, month, ...(day === undefined ? [] : [day])] : [year, ordinal];
  const join = (cells: string[]): string => {
    const digits = parts.map((column) => cells[column].replace(/[.,]0*$/, "").replace(/^(\d),(?=\d{3}$)/, "$1"));
    const padded = digits.map((part) => part.padStart(ordinal === undefined ? 2 : 3, "0"));
    return digits.some(isMissing)
      ? ""
      : [...padded, ...(ordinal === undefined && day === undefined ? ["01"] : [])].join("-");
  };
  const others = (cells: string[]): string[] =>
    cells.filter((_, column) => ![year, ordinal, month, day].includes(column));
  return {
    ...table,
    header: [...others(table.header), "date"],
    rows: table.rows.map((cells) => [...others(cells), join(cells)]),
  };
}

function namedDateColumn(table: Table): number | undefined {
  const column = columnsNamed(table.header, DATE_NAMES).find((named) => holdsDates(table, named));
  // Looking it up again refuses a second column of the same name.
  return column === undefined ? undefined : findColumn(table, [table.header[column]]);
}

export function findDateColumn(table: Table, { dateColumn }: ColumnOptions): number {
  const named = dateColumn ? requireColumn(table, dateColumn, "--date-column") : namedDateColumn(table);
  if (named !== undefined) {
    return named;
  }
  // Under another name, a number that could be a date is more likely a count or a code.
  const dated = allColumns(table).filter(
    (column) => holdsDates(table, column) && (/date|time/i.test(table.header[column]) || !holdsNumbers(table, column)),
  );
  const images = columnsNamed(table.header, IMAGE_NAMES);
  const plain = dated.filter((column) => !images.includes(column));
  const found = plain.length > 0 ? plain : images.filter((column) => dated.includes(column)).slice(0, 1);
  if (found.length === 1) {
    table.notes.push(`Took the dates from ${listOf(table, found)}. For another column, give --date-column.`);
  }
  // A column called "date" whose cells are unreadable is best explained by one of those cells.
  const column = found.length === 0 ? findColumn(table, ["date"]) : found[0];
  if (found.length > 1 || column === undefined) {
    const fault = found.length > 1 ? "several columns of dates" : "no column of dates among";
    const choice = listOf(table, found.length > 1 ? found : allColumns(table));
    throw new InputError(`${table.name} has ${fault}: ${choice}. Name one with --date-column.`);
  }
  return column;
}

/** The last word other than NDVI: `dev` for `NDVI_stdDev`, and `min` for `min_ndvi`. */
function lastWord(name: string): string {
  const words = name.split(/[^\p{L}\p{N}]+|(?<=\p{Ll})(?=\p{Lu})/u).map((word) => word.toLowerCase());
  return words.findLast((word) => word !== "" && word !== "ndvi") ?? "";
}

/** Where the columns are statistics of one thing, the central one; where they are not, all of them. */
function centralColumns({ header }: Table, columns: number[]): number[] {
  const plain = columns.filter((column) => !STATISTIC.test(lastWord(header[column])));
  const central = VALUE_WORDS.map((word) => plain.filter((column) => lastWord(header[column]) === word));
  return central.find((found) => found.length > 0) ?? plain;
}

/** The column of NDVI, or one for each series. `taken` are the columns that are known to be something else. */
export function findNdviColumns(table: Table, taken: number[], { ndviColumn }: ColumnOptions): number[] {
  if (ndviColumn) {
    return [requireColumn(table, ndviColumn, "--ndvi-column")];
  }
  const exact = findColumn(table, ["ndvi"]);
  if (exact !== undefined) {
    return [exact];
  }
  const places = columnsNamed(table.header, [...LATITUDE_NAMES, ...LONGITUDE_NAMES, "system:index", ...DATE_NAMES]);
  const isPlace = (column: number): boolean => places.includes(column) || table.header[column] === "";
  const free = allColumns(table).filter((column) => !taken.includes(column));
  const named = free.filter((column) => plainName(table.header[column]).includes("ndvi"));
  const numeric = (): number[] => free.filter((column) => !isPlace(column) && holdsNumbers(table, column));
  // A lone maximum is the usual composite, not a statistic beside the series.
  const isLone = named.length === 1 && /max/i.test(table.header[named[0]]);
  const found = isLone ? named : centralColumns(table, named.length > 0 ? named : numeric());
  if (found.length === 0 || found.some((column) => OTHER_MEASURE.test(plainName(table.header[column])))) {
    const choice = quoteList(table.header);
    throw new InputError(`${table.name} has no NDVI column among ${choice}. Add one, or name it with --ndvi-column.`);
  }
  if (found.length === 1 && named.length !== 1) {
    table.notes.push(`Took ${quote(table.header[found[0]])} to be NDVI. For another column, give --ndvi-column.`);
  }
  return found;
}

/** The columns whose names are dates, as in a table with a row for each series. Bands other than NDVI are left out. */
export function datedColumns({ header }: Table): Map<number, string> {
  const names = header.map((name) => name.replace(/^(?:ndvi[_ ]?|X)(?=\d)/i, ""));
  const dated = [...names.entries()].filter(([, name]) => !/^\d{1,6}$/.test(name) && readDate(name) !== undefined);
  const ndvi = dated.filter(([column]) => /ndvi/i.test(header[column]));
  const others = dated.filter(([, name]) => !OTHER_MEASURE.test(plainName(name.split("_").at(-1) ?? "")));
  return new Map(ndvi.length > 0 ? ndvi : others);
}
