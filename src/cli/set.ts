import type { Command } from "commander";
import type { Sensitivity } from "../core/change/pixel/detector.ts";
import { UsageError } from "../core/fault.ts";
import { regionNamed } from "../db/regions.ts";
import { applySettings } from "../operations/regions.ts";
import { examples, minAreaOption, sensitivityOption } from "./options.ts";
import { withDatabase } from "./session.ts";
import { tell } from "./terminal.ts";

interface SetOptions {
  sensitivity?: Sensitivity;
  minArea?: number;
  objects?: boolean;
}

export function define(command: Command): void {
  command
    .summary("change a region's sensitivity, minimum area or objects")
    .description("Changes a region's settings. The next run computes its alerts again from the stored tiles.")
    .argument("<name>", "the region")
    .addOption(sensitivityOption())
    .addOption(minAreaOption("the smallest patch that makes an alert"))
    .option("--objects", "segment the imagery into objects")
    .option("--no-objects", "stop segmenting; the objects that there are stay")
    .action(async (name: string, { sensitivity, minArea, objects }: SetOptions) => {
      if (sensitivity === undefined && minArea === undefined && objects === undefined) {
        throw new UsageError("Nothing to set: give --sensitivity, --min-area, --objects or --no-objects.");
      }
      const region = await withDatabase(command, (database) =>
        database.transaction(async (sql) =>
          applySettings(sql, await regionNamed(sql, name), { sensitivity, minAreaHa: minArea, objects }),
        ),
      );
      tell(
        `"${name}" has ${region.sensitivity} sensitivity, a minimum area of ${region.minAreaHa} ha and objects ${region.objects ? "on" : "off"}. \`leafwatch run\` applies them.`,
      );
    });
  examples(command, ["set forest --sensitivity high", "set farm --min-area 0.2", "set farm --no-objects"]);
}
