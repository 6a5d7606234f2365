import type { Command } from "commander";
import type { Sensitivity } from "../core/change/pixel/detector.ts";
import { UsageError } from "../core/fault.ts";
import { regionNamed } from "../db/regions.ts";
import { applySettings } from "../operations/regions.ts";
import { examples, minAreaOption, sensitivityOption } from "./options.ts";
import { withDatabase } from "./session.ts";
import { tell } from "./terminal.ts";

export function define(command: Command): void {
  command
    .summary("change a region's sensitivity or minimum area")
    .description("Changes a region's settings. The next run computes its alerts again from the stored tiles.")
    .argument("<name>", "the region")
    .addOption(sensitivityOption())
    .addOption(minAreaOption("the smallest patch that makes an alert"))
    .action(async (name: string, { sensitivity, minArea }: { sensitivity?: Sensitivity; minArea?: number }) => {
      if (sensitivity === undefined && minArea === undefined) {
        throw new UsageError("Nothing to set: give --sensitivity or --min-area.");
      }
      const region = await withDatabase(command, (database) =>
        database.transaction(async (sql) =>
          applySettings(sql, await regionNamed(sql, name), { sensitivity, minAreaHa: minArea }),
        ),
      );
      tell(
        `"${name}" has ${region.sensitivity} sensitivity and a minimum area of ${region.minAreaHa} ha. \`leafwatch run\` applies them.`,
      );
    });
  examples(command, ["set forest --sensitivity high", "set farm --min-area 0.2"]);
}
