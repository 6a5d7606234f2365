import { type Command, Option } from "commander";
import { DIRECTIONS, type Direction } from "../../../core/alerts/alert.ts";
import { InputError, UsageError } from "../../../core/errors.ts";
import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { type Day, formatWeek, weekEnd, weekOf, weekStart } from "../../../core/week.ts";
import { firstFew } from "../../../core/wording.ts";
import { checkOutputs } from "../../../io/output-file.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { openStore } from "../../../platform/store/open.ts";
import { addDateRange, examples, period } from "../../../platform/terminal/options.ts";
import { printNote, showProgress } from "../../../platform/terminal/output.ts";
import { settingsOf, withDatabase } from "../../../platform/terminal/session.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import { productOption } from "../../regions/commands/options.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { readHistoryExtent } from "../../weekly/sql/history.ts";
import { queryWeeks } from "../../weekly/sql/weeks.ts";
import { openPicture } from "../operations/export.ts";
import { type Picture, writePictureAsGeoTiff, writePictureAsPng } from "../operations/picture-files.ts";
import { VIEW_KINDS, type View } from "../sql/tile-inputs.ts";

interface ExportOptions {
  out: string[];
  layer: View["kind"];
  week?: { first: Day; last: Day };
  from?: Day;
  to?: Day;
  direction?: Direction;
  notable?: boolean;
  product?: string;
}

function checkEnding(path: string): void {
  if (!/\.(tiff?|png)$/i.test(path)) {
    throw new UsageError(`Cannot tell the format of ${path}: end its name in .tif or .png.`);
  }
}

/** With no dates: the latest week with a clear pixel, or for changes, all time. */
async function viewOf(sql: Sql, layer: GriddedLayer, options: ExportOptions): Promise<View> {
  const view = { kind: options.layer, direction: options.direction, notable: options.notable };
  if (options.week) {
    return { ...view, from: weekStart(weekOf(options.week.first)), to: weekEnd(weekOf(options.week.last)) };
  }
  const { firstDay, lastDay } = await readHistoryExtent(sql, layer.id);
  if (firstDay === null || lastDay === null) {
    throw new InputError(
      `"${layer.regionName}" has no clear pixel yet: \`leafwatch status\` shows how its granules fared.`,
    );
  }
  if (options.from || options.to || options.layer === "change") {
    return { ...view, from: options.from ?? firstDay, to: options.to ?? lastDay };
  }
  return { ...view, from: weekStart(weekOf(lastDay)), to: weekEnd(weekOf(lastDay)) };
}

async function write(picture: Picture, path: string): Promise<void> {
  let done = 0;
  const read: Picture["read"] = (tile) => {
    showProgress(`Writing ${path}: tile ${++done} of ${picture.tiles.length}`);
    return picture.read(tile);
  };
  const writer = /\.png$/i.test(path) ? writePictureAsPng : writePictureAsGeoTiff;
  await writer({ ...picture, read }, path).finally(() => showProgress(""));
  printNote(`Wrote ${path}: ${picture.view.kind} from ${picture.view.from} to ${picture.view.to}.`);
}

async function warnOfMissingImagery(sql: Sql, { layer, view }: Picture): Promise<void> {
  const rows = await queryWeeks(sql, layer.id, {
    zone: WHOLE_REGION,
    fromWeek: weekOf(view.from),
    toWeek: weekOf(view.to),
  });
  const weeks = rows.filter(({ lacks }) => lacks === "granules").map(({ week }) => formatWeek(week));
  if (weeks.length > 0) {
    printNote(`warning: Some imagery of ${firstFew(weeks, 3)} is missing from the map. \`leafwatch status\` says why.`);
  }
}

export function define(command: Command): void {
  command
    .summary("write a map of NDVI, NBR, NDMI, anomaly or change dates as GeoTIFF or PNG")
    .description(
      "Writes each pixel's mean over a week or a range of dates. With no dates it takes the latest clear week.",
    )
    .argument("<name>", "the region")
    .requiredOption("--out <file>", "a .tif or .png to write; may be repeated", (path, paths: string[] = []) => [
      ...paths,
      path,
    ])
    .addOption(new Option("--layer <layer>", "what to map").choices(VIEW_KINDS).default("ndvi"))
    .addOption(
      new Option("--week <week>", "one week, as 2024-W26 or a day in it").argParser(period).conflicts(["from", "to"]),
    );
  addDateRange(command, "date")
    .addOption(new Option("--direction <direction>", "for change dates (default: loss)").choices(DIRECTIONS))
    .option("--notable", "for change dates: leave out weather and cropping")
    .addOption(productOption())
    .action(async (name: string, options: ExportOptions) => {
      options.out.forEach(checkEnding);
      await checkOutputs(options.out, []);
      await withDatabase(command, async (database) => {
        const layer = await layerToShow(database, await regionNamed(database, name), options.product);
        if (!layer) {
          process.exitCode = 1;
          return;
        }
        const store = await openStore(settingsOf(command).store);
        const picture = await openPicture(database, store, layer, await viewOf(database, layer, options));
        for (const path of options.out) {
          await write(picture, path);
        }
        await warnOfMissingImagery(database, picture);
      });
    });
  examples(command, [
    "export farm --week 2024-W26 --out ndvi.tif --out ndvi.png",
    "export farm --from 2024-06 --to 2024-08 --layer anomaly --out summer.tif",
    "export forest --week 2024-W36 --layer nbr --out burn.tif",
    "export forest --layer change --out losses.tif",
  ]);
}
