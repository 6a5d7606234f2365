/** What `seasons` and `trend` share: their flags, and the series that these name. */
import type { Command } from "commander";
import type { Day } from "../../../core/week.ts";
import type { WeeklyValue } from "../../../core/weekly/seasons.ts";
import { addDateRange, type Format, formatOption } from "../../../platform/terminal/options.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import { productOption } from "../../regions/commands/options.ts";
import { regionNamed, zoneNamed } from "../../regions/sql/regions.ts";
import { loadClearWeeks } from "../operations/seasons.ts";

interface SeriesOptions {
  from?: Day;
  to?: Day;
  zone?: string;
  product?: string;
  format: Format;
}

export function reportOnClearWeeks(command: Command, report: (series: WeeklyValue[], format: Format) => void): void {
  addDateRange(command.argument("<name>", "the region"), "week to use")
    .option("--zone <name>", "one zone, in place of the whole region")
    .addOption(productOption())
    .addOption(formatOption())
    .action(async (name: string, options: SeriesOptions) => {
      const series = await withDatabase(command, async (database) => {
        const region = await regionNamed(database, name);
        const zone = await zoneNamed(database, region, options.zone);
        const layer = await layerToShow(database, region, options.product);
        return layer ? loadClearWeeks(database, layer.id, zone, options.from, options.to) : [];
      });
      report(series, options.format);
    });
}
