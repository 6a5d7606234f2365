import { type Command, Option } from "commander";
import type { Day } from "../../../core/week.ts";
import { addDateRange, examples, type Format, formatOption } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import { productOption } from "../../regions/commands/options.ts";
import { regionNamed, zoneNamed } from "../../regions/sql/regions.ts";
import { WEEKLY_COLUMNS, weeklyRecords } from "../operations/weekly.ts";

interface WeeklyOptions {
  from?: Day;
  to?: Day;
  zone?: string;
  allZones?: boolean;
  product?: string;
  format: Format;
}

const BRIEF = WEEKLY_COLUMNS.slice(0, WEEKLY_COLUMNS.indexOf("ndvi_p90") + 1);

/** The table has only those that some row has. */
const OPTIONAL = ["nbr_mean", "ndmi_mean", "lacks"] as const;

export function define(command: Command): void {
  command
    .summary("print a region's weekly NDVI")
    .description("Prints one row for each week that has granules. CSV and JSON have more columns than the table.")
    .argument("<name>", "the region");
  addDateRange(command, "week")
    .option("--zone <name>", "one zone, in place of the whole region")
    .addOption(new Option("--all-zones", "the whole region and then every zone").conflicts("zone"))
    .addOption(productOption())
    .addOption(formatOption())
    .action(async (name: string, options: WeeklyOptions) => {
      const records = await withDatabase(command, async (database) => {
        const region = await regionNamed(database, name);
        const zone = options.allZones ? undefined : await zoneNamed(database, region, options.zone);
        const layer = await layerToShow(database, region, options.product);
        const found = layer ? await weeklyRecords(database, layer, { zone, from: options.from, to: options.to }) : [];
        if (layer && found.length === 0) {
          printNote(`"${name}" has no weekly rows${options.from || options.to ? " between those dates" : " yet"}.`);
        }
        return found;
      });
      if (records.some(({ lacks }) => lacks)) {
        printNote(
          "A row that lacks `granules` or `history` is incomplete. `leafwatch status` shows the progress, or the fault.",
        );
      }
      const shown = [...BRIEF, ...OPTIONAL.filter((column) => records.some((record) => record[column] !== null))];
      printRows(options.format, WEEKLY_COLUMNS, records, options.allZones ? ["zone", ...shown] : shown);
    });
  examples(command, [
    "weekly farm",
    "weekly farm --from 2024-W10 --to 2024-08 --zone 'North field'",
    "weekly farm --all-zones --format csv > farm.csv",
  ]);
}
