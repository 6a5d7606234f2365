import { createInterface } from "node:readline/promises";
import type { Command } from "commander";
import { openStore } from "../../../platform/store/open.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { settingsOf, withDatabase } from "../../../platform/terminal/session.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { backupSafeStore } from "../../upkeep/operations/collect.ts";
import { removeRegion } from "../operations/regions.ts";

async function agrees(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).catch(() => "");
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

export function define(command: Command): void {
  command
    .summary("remove a region and all its history")
    .description(
      "Removes a region with its weekly rows, alerts and stored tiles. The source's own files are not touched.",
    )
    .argument("<name>", "the region")
    .option("-y, --yes", "do not ask first, as it does at a terminal")
    .action((name: string, { yes }: { yes?: boolean }) =>
      withDatabase(command, async (database) => {
        const region = await regionNamed(database, name);
        if (!yes && process.stdin.isTTY && !(await agrees(`Remove "${name}" and all its history?`))) {
          printNote("Nothing was removed.");
          process.exitCode = 1;
          return;
        }
        const store = backupSafeStore(await openStore(settingsOf(command).store), database);
        await removeRegion(database, store, region);
        printNote(`Removed "${name}".`);
      }),
    );
  examples(command, ["remove farm", "remove farm --yes"]);
}
