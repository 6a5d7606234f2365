import { text } from "node:stream/consumers";
import type { Command } from "commander";
import { UsageError } from "../../../core/errors.ts";
import type { Cell } from "../../../io/table/write.ts";
import { examples, type Format, formatOption, numberBetween } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { type QueryResult, queryReadOnly } from "../sql/read-only.ts";

/** A table shows four decimals, which would move a place by metres and turn a small figure into 0. */
const TABLE_DECIMALS = /^-?\d+(\.\d{1,4}0*)?$/;

/** Two columns named `avg` become `avg` and `avg_2`, as a row is keyed by name. */
function distinct(columns: string[]): string[] {
  const names = new Set<string>();
  for (const column of columns) {
    let name = column;
    for (let copy = 2; names.has(name) || (name !== column && columns.includes(name)); copy++) {
      name = `${column}_${copy}`;
    }
    names.add(name);
  }
  return [...names];
}

/** Arrays and objects stay JSON, and so does a number that would lose digits. */
function cellOf(json: string, format: Format): Cell {
  const value: unknown = JSON.parse(json);
  if (typeof value === "number") {
    const whole = Math.abs(value) <= Number.MAX_SAFE_INTEGER;
    return whole && (format !== "table" || TABLE_DECIMALS.test(json)) ? value : json;
  }
  return typeof value === "object" && value !== null ? json : (value as Cell);
}

function print({ columns, rows }: QueryResult, format: Format): void {
  const names = distinct(columns);
  if (format === "json") {
    const objects = rows.map((cells) => `{${cells.map((cell, at) => `${JSON.stringify(names[at])}:${cell}`)}}`);
    process.stdout.write(`[${objects.join(",\n")}]\n`);
    return;
  }
  const records = rows.map((cells) => Object.fromEntries(cells.map((cell, at) => [names[at], cellOf(cell, format)])));
  printRows(format, names, records);
  if (rows.length === 0 && format === "table") {
    printNote("No rows.");
  }
}

export function define(command: Command): void {
  command
    .summary("run a read-only SQL query")
    .description("Runs one query on the views regions, zones, weekly, alerts and granules. It can change nothing.")
    .argument("[query]", "the query (default: read it from standard input)")
    .option("--timeout <seconds>", "stop the query after this long", numberBetween(0.001, 86_400), 60)
    .addOption(formatOption())
    .action(async (given: string | undefined, options: { timeout: number; format: Format }) => {
      const query = given ?? (process.stdin.isTTY ? "" : await text(process.stdin));
      if (query.trim() === "") {
        throw new UsageError('Give a query, such as: leafwatch sql "select region, area_ha from regions"');
      }
      const result = await withDatabase(command, (database) => queryReadOnly(database, query, options.timeout));
      print(result, options.format);
    });
  examples(command, [
    `sql "select week, ndvi_mean, anomaly from weekly where region = 'farm' and zone is null order by start"`,
    `sql "select zone, sum(area_ha) from alerts where kind = 'patch' and status = 'confirmed' group by 1"`,
    "sql --format csv < report.sql > report.csv",
  ]);
}
