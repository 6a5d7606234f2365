import { createReadStream } from "node:fs";
import type { Command } from "commander";
import { counted } from "../../../core/wording.ts";
import { interruption } from "../../../platform/terminal/interrupt.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { settingsOf } from "../../../platform/terminal/session.ts";
import { restore } from "../operations/backup/restore.ts";

async function* bytesOf(file: string): AsyncGenerator<Uint8Array, void> {
  yield* file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 2 ** 20 });
}

export function define(command: Command): void {
  command
    .summary("load a backup into an empty data folder or cluster")
    .description(
      "Loads a backup into an empty data folder, or into the empty database and store of DATABASE_URL and LEAFWATCH_STORE.",
    )
    .argument("<file>", "an archive made by `leafwatch backup`, or - for standard input")
    .action(async (file: string) => {
      const signal = interruption(() => printNote("Stopping, and undoing what was restored."));
      const done = await restore(bytesOf(file), file === "-" ? "The input" : file, settingsOf(command), signal);
      printNote(`Restored the backup of ${done.createdAt}, with ${counted(done.packs, "stored file")}.`);
      if (done.damagedGranules > 0) {
        printNote(
          `error: What it held of ${counted(done.damagedGranules, "granule")} was damaged before the backup was made. ` +
            "`leafwatch run` reads them again from their source, and `leafwatch status` names any that it cannot.",
        );
        process.exitCode = 1;
      }
    });
  examples(command, ["restore leafwatch.tar", "--data ~/leafwatch-copy restore leafwatch.tar"]);
}
