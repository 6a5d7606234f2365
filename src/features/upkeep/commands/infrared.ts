import type { Command } from "commander";
import type { Day } from "../../../core/week.ts";
import { counted } from "../../../core/wording.ts";
import { addDateRange, examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { listRegions, regionNamed } from "../../regions/sql/regions.ts";
import { queueInfrared } from "../operations/infrared.ts";

export function define(command: Command): void {
  command
    .summary("read the infrared of granules that were stored without it")
    .description(
      "Queues the near- and short-wave infrared of stored granules that lack it, for the next run. " +
        "Their NDVI stays as it is, and subscribers are not told of the old alerts that change.",
    )
    .argument("[name]", "the region (default: all that read the infrared)");
  addDateRange(command, "date").action(async (name: string | undefined, { from, to }: { from?: Day; to?: Day }) => {
    await withDatabase(command, async (database) => {
      const regions = name === undefined ? await listRegions(database) : [await regionNamed(database, name)];
      if (regions.length === 0) {
        printNote("There is no region yet: add one with `leafwatch add`.");
      }
      for (const region of regions) {
        if (name === undefined && !region.infrared) {
          printNote(`"${region.name}" is set not to read the infrared.`);
          continue;
        }
        const granules = await queueInfrared(database, region, { from, to });
        printNote(
          granules > 0
            ? `Queued the infrared of ${counted(granules, "granule")} of "${region.name}", for \`leafwatch run\`.`
            : `"${region.name}" has no granule with infrared left to read${from || to ? " between those dates" : ""}.`,
        );
      }
    });
  });
  examples(command, ["infrared", "infrared forest --from 2020"]);
}
