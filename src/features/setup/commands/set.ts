import { basename } from "node:path";
import type { Command } from "commander";
import type { Sensitivity } from "../../../core/change/pixel/detector.ts";
import { UsageError } from "../../../core/errors.ts";
import { printable } from "../../../core/wording.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { examples } from "../../../platform/terminal/options.ts";
import { printNote, withNotes } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { minAreaOption, sensitivityOption } from "../../regions/commands/options.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { applySettings } from "../operations/regions.ts";

interface SetOptions {
  sensitivity?: Sensitivity;
  minArea?: number;
  objects?: boolean;
  infrared?: boolean;
  model?: string | false;
}

async function setModel(database: Database, name: string, file: string | false): Promise<void> {
  const { giveModel, takeModelAway } = await import("../../objects/operations/model.ts");
  const region = await regionNamed(database, name);
  if (file === false) {
    const { silencedSubscriptions } = await import("../../notify/operations/class-warnings.ts");
    await takeModelAway(database, region);
    printNote(`"${name}" has no model, and its objects and alerts have no classes. Its labels stay.`);
    for (const warning of await silencedSubscriptions(database, region, [])) {
      printNote(warning);
    }
    return;
  }
  const { readModel } = await import("../../learn/operations/model-file.ts");
  const model = await readModel(file);
  await withNotes((notes) => giveModel(database, region, { model, origin: basename(file) }, notes));
  printNote(
    `"${name}" has a model of ${printable(model.classes.join(", "))}. \`leafwatch run\` classifies its objects and alerts.`,
  );
}

async function setSettings(database: Database, name: string, options: SetOptions): Promise<void> {
  const { sensitivity, minArea, objects, infrared } = options;
  const region = await database.transaction(async (sql) =>
    applySettings(sql, await regionNamed(sql, name), { sensitivity, minAreaHa: minArea, objects, infrared }),
  );
  printNote(
    `"${name}" has ${region.sensitivity} sensitivity, a minimum area of ${region.minAreaHa} ha and objects ${region.objects ? "on" : "off"}. \`leafwatch run\` applies them.`,
  );
  if (infrared !== undefined) {
    printNote(
      infrared
        ? `The infrared of new granules is read. \`leafwatch infrared ${name}\` reads it for those stored without it.`
        : "Only the NDVI of new granules is read. The infrared that is stored stays.",
    );
  }
}

export function define(command: Command): void {
  command
    .summary("change a region's sensitivity, minimum area, objects, infrared or model")
    .description("Changes a region's settings. The next run computes its alerts again from the stored tiles.")
    .argument("<name>", "the region")
    .addOption(sensitivityOption())
    .addOption(minAreaOption("the smallest patch that makes an alert"))
    .option("--objects", "segment the imagery into objects")
    .option("--no-objects", "stop segmenting; the objects that there are stay")
    .option("--infrared", "store the near infrared and a short-wave index of new granules")
    .option("--no-infrared", "store only their NDVI, and do not download the short-wave band")
    .option("--model <file>", "classify its objects with what train saved, so that alerts say what the land was")
    .option("--no-model", "take the model away, and the classes with it")
    .action(async (name: string, options: SetOptions) => {
      const { sensitivity, minArea, objects, infrared, model } = options;
      const hasSettings = [sensitivity, minArea, objects, infrared].some((value) => value !== undefined);
      if (!hasSettings && model === undefined) {
        throw new UsageError(
          "Nothing to set: give --sensitivity, --min-area, --objects, --no-objects, --infrared, --no-infrared, --model or --no-model.",
        );
      }
      await withDatabase(command, async (database) => {
        if (model !== undefined) {
          await setModel(database, name, model);
        }
        if (hasSettings) {
          await setSettings(database, name, options);
        }
      });
    });
  examples(command, ["set forest --sensitivity high", "set farm --min-area 0.2", "set farm --model model.json"]);
}
