import { InputError } from "../../core/errors.ts";
import { counted, quote, quoteList } from "../../core/wording.ts";
import { readDate } from "./date-spellings.ts";
import { holdsNumbers, isMissing } from "./numbers.ts";
import { MOST_LINES } from "./records.ts";
import {
  type ColumnOptions,
  datedColumns,
  findDateColumn,
  findNdviColumns,
  VARIABLE_NAMES,
  withJoinedDates,
} from "./series-columns.ts";
import { idColumns } from "./series-ids.ts";
import { qualityColumns } from "./series-values.ts";
import { columnsNamed, findColumn, keepRows, requireColumn, type Table } from "./table.ts";
import { tooLarge } from "./text.ts";

/** A table with a row for each observation. */
export interface LongTable {
  table: Table;
  dateColumn: number;
  ndviColumn: number;
  /** The name of the column of ids, where that is settled. */
  idColumn?: string;
  /** Whether it was made from a column for each date or series, and so has no other columns. */
  isUnfolded?: boolean;
}

/** With fewer dates in the first row, it is a row of data in a table that has no header. */
const FEWEST_DATED_COLUMNS = 3;

function withHeader(table: Table): Table {
  const { header, rows, lines } = table;
  const isData =
    header.some((cell) => /^-?\d[\d.,]*$/.test(cell)) && header.some((cell) => /\D/.test(cell) && readDate(cell));
  if (!isData) {
    return table;
  }
  table.notes.push("The table has no header, so its columns are called column 1, column 2 and so on.");
  const names = header.map((_, column) => `column ${column + 1}`);
  return { ...table, header: names, rows: [header, ...rows], lines: [table.headerLine, ...lines] };
}

function onlyNdviRows(table: Table): Table {
  for (const column of columnsNamed(table.header, VARIABLE_NAMES)) {
    const kept = keepRows(table, (cells) => /ndvi$/i.test(cells[column]));
    const others = table.rows.length - kept.rows.length;
    if (kept.rows.length > 0 && others > 0) {
      table.notes.push(`Left out ${counted(others, "row")} whose ${quote(table.header[column])} is not NDVI.`);
      return kept;
    }
  }
  return table;
}

/** A row for each cell of `columns`. `key` gives its id and its date. */
function unfold(table: Table, columns: number[], key: (row: number, column: number) => [string, string]): LongTable {
  if (table.rows.length * columns.length > MOST_LINES) {
    throw tooLarge(table.name, `${MOST_LINES.toLocaleString("en")} observations`);
  }
  const long: Table = { ...table, header: ["id", "date", "NDVI"], rows: [], lines: [] };
  for (const [row, cells] of table.rows.entries()) {
    for (const column of columns) {
      long.rows.push([...key(row, column), cells[column]]);
      long.lines.push(table.lines[row]);
    }
  }
  return { table: long, dateColumn: 1, ndviColumn: 2, idColumn: "id", isUnfolded: true };
}

function unfoldDates(table: Table, dates: Map<number, string>, { idColumn }: ColumnOptions): LongTable {
  const isUnique = (column: number): boolean =>
    !dates.has(column) && new Set(table.rows.map((cells) => cells[column])).size === table.rows.length;
  const id = idColumn ? requireColumn(table, idColumn, "--id-column") : [...idColumns(table), 0].find(isUnique);
  const naming = id === undefined ? "its line" : quote(table.header[id]);
  table.notes.push(`Read each row as a series, named by ${naming}, with a column for each date.`);
  return unfold(table, [...dates.keys()], (row, column) => [
    id === undefined ? `line ${table.lines[row]}` : table.rows[row][id],
    dates.get(column) ?? "",
  ]);
}

function unfoldSeries(table: Table, dateColumn: number, columns: number[], { idColumn }: ColumnOptions): LongTable {
  const names = columns.map((column) => table.header[column]);
  const dates = table.rows.map((cells) => cells[dateColumn]).filter((cell) => !isMissing(cell));
  const hasIds = idColumns(table).some((column) => !columns.includes(column) && !holdsNumbers(table, column));
  const isLong = idColumn !== undefined || hasIds || qualityColumns(table).length > 0;
  if (isLong || new Set(dates).size <= dates.length / 2 || new Set(names).size < names.length) {
    throw new InputError(
      `${table.name} has several columns that could be NDVI: ${quoteList(names)}. Name one with --ndvi-column.`,
    );
  }
  table.notes.push(`Read each of these columns as a series of NDVI: ${quoteList(names)}. For one, give --ndvi-column.`);
  return unfold(table, columns, (row, column) => [table.header[column], table.rows[row][dateColumn]]);
}

/** Finds the dates and the NDVI, whether the table has a row for each observation, each date or each series. */
export function toLongTable(source: Table, options: ColumnOptions): LongTable {
  const dates = options.dateColumn || options.ndviColumn ? new Map() : datedColumns(source);
  if (dates.size >= FEWEST_DATED_COLUMNS) {
    return unfoldDates(source, dates, options);
  }
  const rows = onlyNdviRows(withHeader(source));
  const table = options.dateColumn ? rows : withJoinedDates(rows);
  const dateColumn = findDateColumn(table, options);
  const id = findColumn(table, [options.idColumn ?? "id"]);
  const columns = findNdviColumns(
    table,
    [dateColumn, ...qualityColumns(table), ...(id === undefined ? [] : [id])],
    options,
  );
  return columns.length === 1
    ? { table, dateColumn, ndviColumn: columns[0], idColumn: options.idColumn }
    : unfoldSeries(table, dateColumn, columns, options);
}
