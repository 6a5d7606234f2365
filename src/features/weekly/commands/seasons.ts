import type { Command } from "commander";
import { counted } from "../../../core/wording.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { SEASON_COLUMNS, seasonRecords } from "../operations/seasons.ts";
import { reportOnClearWeeks } from "./clear-weeks.ts";

export function define(command: Command): void {
  command.description("print each year's start, peak and end of season");
  reportOnClearWeeks(command, (series, format) => {
    const records = seasonRecords(series);
    if (records.length === 0) {
      printNote(`No season can be dated from ${counted(series.length, "clear week")}: it takes most of a year.`);
    } else if (format === "table" && records.some((record) => record.length_days === null)) {
      printNote(
        "A date is empty where it lies outside the record or in a long cloudy gap, or where NDVI hardly moved.",
      );
    }
    printRows(format, SEASON_COLUMNS, records);
  });
  examples(command, ["seasons farm", "seasons farm --zone 'North field' --format csv"]);
}
