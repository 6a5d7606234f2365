import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { UsageError } from "../../../core/errors.ts";
import { counted } from "../../../core/wording.ts";
import { withConnection } from "../../../platform/postgres/database.ts";
import { openStore } from "../../../platform/store/open.ts";
import { interruption } from "../../../platform/terminal/interrupt.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { settingsOf } from "../../../platform/terminal/session.ts";
import { backUp } from "../operations/backup/backup.ts";
import { checkTarget, writeBackupFile } from "../operations/backup/file.ts";

/** `rebuildable` has an entry for each damaged pack. */
function warnOfDamage(rebuildable: boolean[]): void {
  const lost = rebuildable.filter((is) => !is).length;
  if (rebuildable.length > 0) {
    const sequel =
      lost > 0
        ? `${lost} of them held observations, which only their source can give again.`
        : "Nothing is lost: a restore has them made again.";
    printNote(
      `warning: Found ${counted(rebuildable.length, "stored file")} damaged or missing. ${sequel} \`leafwatch verify\` lists them.`,
    );
  }
}

export function define(command: Command): void {
  command
    .summary("write the database and the stored tiles to one file")
    .description(
      "Writes the database and the tile store, as they are at one moment, to a file, and checks each record. A run may go on meanwhile.",
    )
    .argument("<file>", "the archive to write, or - for standard output")
    .option("--force", "replace the file if it exists")
    .option("--allow-damage", "go on past observations that are damaged or missing")
    .action(async (file: string, { force = false, allowDamage }: { force?: boolean; allowDamage?: boolean }) => {
      if (file !== "-") {
        await checkTarget(file, force);
      } else if (process.stdout.isTTY) {
        throw new UsageError("A backup is not text: send it to a file or a pipe.");
      }
      const settings = settingsOf(command);
      const store = await openStore(settings.store);
      await withConnection(settings, async (connection) => {
        const signal = interruption(() => printNote("Stopping. No backup is made."));
        const damaged: boolean[] = [];
        const bytes = backUp(connection, store, {
          allowDamage,
          onDamage: (isRebuildable) => damaged.push(isRebuildable),
        });
        if (file === "-") {
          await pipeline(bytes, process.stdout, { signal, end: false });
        } else {
          const size = await writeBackupFile(file, bytes, signal);
          printNote(`Wrote ${file} (${(size / 1e6).toFixed(1)} MB).`);
        }
        warnOfDamage(damaged);
      });
    });
  examples(command, ["backup leafwatch.tar", "backup - | ssh vault 'umask 077; cat > leafwatch.tar'"]);
}
