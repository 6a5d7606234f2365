import type { Command } from "commander";
import { LEAST_TREND_YEARS } from "../../../core/weekly/trend.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printJson, printNote, printRows } from "../../../platform/terminal/output.ts";
import { TREND_COLUMNS, trendRecord } from "../operations/seasons.ts";
import { reportOnClearWeeks } from "./clear-weeks.ts";

export function define(command: Command): void {
  command
    .summary("test for long-term greening or browning")
    .description("Prints the seasonal Mann-Kendall test and Sen's slope, on monthly means of the clear weeks.");
  reportOnClearWeeks(command, (series, format) => {
    const record = trendRecord(series);
    if (record.trend === "too-little-data") {
      printNote(
        `A trend needs the same month in ${LEAST_TREND_YEARS} years, and this record has it in ${record.years}.`,
      );
    }
    if (format === "json") {
      printJson(record);
    } else {
      printRows(format, TREND_COLUMNS, [record]);
    }
  });
  examples(command, ["trend province", "trend province --from 2010 --zone 'Thanh Son' --format json"]);
}
