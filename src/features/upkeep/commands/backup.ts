import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { UsageError } from "../../../core/errors.ts";
import { withConnection } from "../../../platform/postgres/database.ts";
import { openStore } from "../../../platform/store/open.ts";
import { interruption } from "../../../platform/terminal/interrupt.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { settingsOf } from "../../../platform/terminal/session.ts";
import { backUp } from "../operations/backup/backup.ts";
import { checkTarget, writeBackupFile } from "../operations/backup/file.ts";

export function define(command: Command): void {
  command
    .summary("write the database and the stored tiles to one file")
    .description(
      "Writes the database and the tile store, as they are at one moment, to a file. A run may go on meanwhile.",
    )
    .argument("<file>", "the archive to write, or - for standard output")
    .option("--force", "replace the file if it exists")
    .action(async (file: string, { force = false }: { force?: boolean }) => {
      if (file !== "-") {
        await checkTarget(file, force);
      } else if (process.stdout.isTTY) {
        throw new UsageError("A backup is not text: send it to a file or a pipe.");
      }
      const settings = settingsOf(command);
      const store = await openStore(settings.store);
      await withConnection(settings, async (connection) => {
        const signal = interruption(() => printNote("Stopping. No backup is made."));
        if (file === "-") {
          await pipeline(backUp(connection, store), process.stdout, { signal, end: false });
        } else {
          const size = await writeBackupFile(file, backUp(connection, store), signal);
          printNote(`Wrote ${file} (${(size / 1e6).toFixed(1)} MB).`);
        }
      });
    });
  examples(command, ["backup leafwatch.tar", "backup - | ssh vault 'umask 077; cat > leafwatch.tar'"]);
}
