import type { Command } from "commander";
import { counted } from "../../../core/wording.ts";
import { openStore } from "../../../platform/store/open.ts";
import { examples, numberBetween } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { settingsOf, withDatabase } from "../../../platform/terminal/session.ts";
import { CONTESTED, GRACE_HOURS } from "../operations/collect.ts";
import { cleanUp, RETRACTED_DAYS } from "../operations/daily.ts";

export function define(command: Command): void {
  command
    .summary("remove stored files that nothing uses any more")
    .description(
      `Compacts stored files that are mostly unused, and removes those that nothing names any more, and alerts retracted over ${RETRACTED_DAYS} days ago. \`run\` does the same daily.`,
    )
    .option("--grace-hours <hours>", "spare files younger than this", numberBetween(0, Infinity), GRACE_HOURS)
    .option("--dry-run", "only count the files")
    .option("--take-over", "also where a copy of this database has written, which ruins that copy")
    .action((options: { graceHours: number; dryRun?: boolean; takeOver?: boolean }) =>
      withDatabase(command, async (database) => {
        const done = await cleanUp(database, await openStore(settingsOf(command).store), options);
        const files = counted(done.files, "unused file");
        printNote(
          options.dryRun
            ? `Would remove ${files}.`
            : `Removed ${files} and ${counted(done.alerts, "retracted alert")}.`,
        );
        if (done.contested > 0) {
          printNote(`error: ${CONTESTED}`);
          process.exitCode = 1;
        }
      }),
    );
  examples(command, ["collect", "collect --dry-run --grace-hours 0"]);
}
