import { UsageError } from "../../core/errors.ts";
import type { Day } from "../../core/week.ts";
import { quote } from "../../core/wording.ts";
import { DATE_ORDERS, type DateOrder, type Reading, readDate } from "./date-spellings.ts";
import { isMissing } from "./numbers.ts";
import { cellError, type Table } from "./table.ts";

export { DATE_ORDERS, type DateOrder };

/** A distinct cell that can be read in more than one order, and the first row that has it. */
interface AmbiguousDate {
  row: number;
  days: Exclude<Reading, Day>;
}

/** Excel shows a long number as 1.57784E+12 and saves what it shows, which can move a time to another day. */
const ROUNDED_TIME = /^\d(?:[.,]\d{1,5})?E\+\d+$/i;

const SAMPLE_CELLS = 20;

/** Whether most of a column's first cells are dates. */
export function holdsDates(table: Table, column: number): boolean {
  const cells: string[] = [];
  for (let row = 0; row < table.rows.length && cells.length < SAMPLE_CELLS; row++) {
    if (!isMissing(table.rows[row][column])) {
      cells.push(table.rows[row][column]);
    }
  }
  return cells.filter(readDate).length > cells.length / 2;
}

/** The one order that fits the whole column. */
function settleOrder(table: Table, column: number, ambiguous: AmbiguousDate[], given?: DateOrder): DateOrder {
  let orders: DateOrder[] = given ? [given] : [...DATE_ORDERS];
  for (const { row, days } of ambiguous) {
    if (!orders.some((order) => days[order])) {
      const reason = given ? "given by --date-order. Check the flag" : "of the dates above it. Write them all alike";
      throw cellError(table, row, column, `does not fit the order (${orders.join(" or ")}) ${reason}.`);
    }
    orders = orders.filter((order) => days[order]);
  }
  // With years of two digits, the wrong order tends to put some dates in the future.
  const nextYear = `${new Date().getUTCFullYear() + 1}-12-31`;
  const past = orders.filter((order) => ambiguous.every(({ days }) => (days[order] ?? "") <= nextYear));
  orders = past.length > 0 ? past : orders;
  const open = ambiguous.find(({ days }) => orders.some((order) => days[order] !== days[orders[0]]));
  if (open) {
    const meanings = [...new Set(orders.map((order) => open.days[order]))].join(" or ");
    const wayOut = `Give --date-order ${orders.join("|")}.`;
    throw cellError(table, open.row, column, `could be ${meanings}, and no other date settles it. ${wayOut}`);
  }
  return orders[0];
}

function readCell(table: Table, row: number, column: number): Reading | undefined {
  const cell = table.rows[row][column];
  if (ROUNDED_TIME.test(cell)) {
    throw cellError(table, row, column, "is a time that a spreadsheet has rounded. Use the file as it was exported.");
  }
  const reading = readDate(cell);
  if (reading === undefined && !isMissing(cell)) {
    throw cellError(table, row, column, "is not a date. Write it like 2024-01-31.");
  }
  return reading;
}

/** A column's dates, undefined where missing. A cell that is neither is an error that names its line. */
export function parseDays(table: Table, column: number, options: { dateOrder?: DateOrder } = {}): (Day | undefined)[] {
  const { dateOrder } = options;
  if (dateOrder !== undefined && !DATE_ORDERS.includes(dateOrder)) {
    throw new UsageError(`--date-order is one of ${DATE_ORDERS.join(", ")}, not ${quote(dateOrder)}.`);
  }
  // Series share their dates, so each spelling is read once.
  const readings = new Map<string, Reading | undefined>();
  const ambiguous: AmbiguousDate[] = [];
  for (const [row, cells] of table.rows.entries()) {
    if (!readings.has(cells[column])) {
      const reading = readCell(table, row, column);
      readings.set(cells[column], reading);
      if (typeof reading === "object") {
        ambiguous.push({ row, days: reading });
      }
    }
  }
  const order = settleOrder(table, column, ambiguous, dateOrder);
  return table.rows.map((cells) => {
    const reading = readings.get(cells[column]);
    return typeof reading === "object" ? reading[order] : reading;
  });
}
