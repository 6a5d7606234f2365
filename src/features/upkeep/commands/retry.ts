import type { Command } from "commander";
import { InputError } from "../../../core/errors.ts";
import { counted } from "../../../core/wording.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { listRegions, regionNamed } from "../../regions/sql/regions.ts";
import { retryRegion } from "../operations/retry.ts";

export function define(command: Command): void {
  command
    .summary("queue failed granules again")
    .description("Queues failed granules for the next run. One whose files have changed is done again without this.")
    .argument("[name]", "the region (default: all)")
    .option("--granule <name>", "only this granule")
    .action(async (name: string | undefined, { granule }: { granule?: string }) => {
      const retried = await withDatabase(command, async (database) => {
        const regions = name === undefined ? await listRegions(database) : [await regionNamed(database, name)];
        return Promise.all(regions.map((region) => retryRegion(database, region, granule)));
      });
      const granules = retried.reduce((sum, one) => sum + one.granules, 0);
      if (granule !== undefined && granules === 0) {
        throw new InputError(`No failed granule is named "${granule}": \`leafwatch status\` lists them.`);
      }
      const backOffNote = retried.some((one) => one.jobs > 0) ? " Work that was put off is due now." : "";
      const queued = `Queued ${counted(granules, "granule")} again, for \`leafwatch run\`.`;
      printNote((granules > 0 ? queued : "No granule has failed.") + backOffNote);
    });
  examples(command, ["retry", "retry farm --granule LC08_L2SP_127045_20200609_20200824_02_T1"]);
}
