import type { Command } from "commander";
import { InputError, UsageError } from "../../../core/errors.ts";
import { CHIP_SIDES } from "../../../core/learn/chip.ts";
import type { TreeModel } from "../../../core/learn/model.ts";
import { strayWarning } from "../../../core/learn/ranges.ts";
import { roundTo } from "../../../core/rounding.ts";
import { checkOutputs, isFolder } from "../../../io/output-file.ts";
import { readTable } from "../../../io/table/read.ts";
import { columnsNamed } from "../../../io/table/table.ts";
import { commaList, examples, formatOption, wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { printNote, printRows, showProgress, withNotes } from "../../../platform/terminal/output.ts";
import { withPool } from "../../../platform/terminal/workers.ts";
import { TIFF_NAME } from "../operations/band-names.ts";
import { readModel } from "../operations/model-file.ts";
import { classifyTable } from "../operations/table-classes.ts";
import { givePredictions, type PredictionOptions } from "./predictions.ts";
import { addRegionChoice, checkRegionChoice, type RegionChoice } from "./region-choice.ts";

interface ClassifyOptions extends PredictionOptions, RegionChoice {
  model: string;
  label?: string;
  bands?: string[];
  encoding?: string;
  chipSize?: number;
}

const DECIMALS = 4;

async function classifyRows(input: string, model: TreeModel, options: ClassifyOptions): Promise<void> {
  const isHeader = (cells: string[]): boolean => columnsNamed(cells, model.columns).length >= model.columns.length;
  const table = await readTable(input, { encoding: options.encoding, isHeader });
  for (const note of table.notes) {
    printNote(note);
  }
  await givePredictions(table, model.classes, classifyTable(table, model, options.label), options);
}

async function classifyPixels(
  inputs: string[],
  model: TreeModel,
  options: ClassifyOptions,
  command: Command,
): Promise<void> {
  if (!options.out) {
    throw new UsageError("Give --out, such as --out classes.tif, to say where the class map goes.");
  }
  const { bandFiles, modelBands, withBands } = await import("../operations/bands.ts");
  const { mapPaths, writeClassMap } = await import("../operations/class-map.ts");
  const paths = mapPaths(options.out);
  const files = await withNotes((notes) => bandFiles(inputs, notes));
  await checkOutputs(Object.values(paths), [...files, options.model]);
  const progress = (share: number): void => showProgress(`Classifying: ${Math.floor(100 * share)}%`);
  const { areas, strays } = await withBands(files, options.bands, async (found) => {
    const bands = modelBands(found, model.columns);
    return withPool(command, (pool) => writeClassMap({ model, bands, paths, pool, progress }));
  });
  const total = areas.reduce((sum, area) => sum + area.hectares, 0);
  if (total === 0) {
    throw new InputError(`No pixel has data in all of ${files.join(", ")}. Check that they are of the same place.`);
  }
  const rows = areas.map((area) => ({
    ...area,
    hectares: roundTo(area.hectares, DECIMALS),
    share: roundTo(area.hectares / total, DECIMALS),
  }));
  printRows(options.format, ["class", "value", "colour", "pixels", "hectares", "share"], rows);
  printNote(
    [...strayWarning(strays), `Wrote ${paths.classes}, ${paths.probabilities} and ${paths.picture}.`].join("\n"),
  );
}

async function classify(inputs: string[], options: ClassifyOptions, command: Command): Promise<void> {
  checkRegionChoice(inputs, options);
  await checkOutputs([options.out], [...inputs, options.model]);
  const model = await readModel(options.model);
  if (options.region !== undefined) {
    await (await import("./region.ts")).classifyRegion(options.region, model, options, command);
  } else if (model.method === "words") {
    await (await import("./words.ts")).classifyWithWords(inputs, model, options, command);
  } else if (options.format === "geojson" || options.chipSize) {
    throw new UsageError("--format geojson and --chip-size need a model that was trained with --method words.");
  } else if (TIFF_NAME.test(inputs[0]) || (await isFolder(inputs[0]))) {
    await classifyPixels(inputs, model, options, command);
  } else if (inputs.length === 1) {
    await classifyRows(inputs[0], model, options);
  } else {
    throw new UsageError("Give one table at a time, or the GeoTIFF bands of one scene.");
  }
}

export function define(command: Command): void {
  addRegionChoice(command, "classify this region's objects, and store nothing")
    .summary("apply a model to a table, band files, a region's objects or images")
    .description(
      "Gives a table's rows with their predicted class, a class map of GeoTIFF bands, or the classes of images or chips.",
    )
    .argument("[input...]", "a table, or - for standard input; GeoTIFF bands or their folder; or a folder of images")
    .requiredOption("--model <file>", "what train saved")
    .option("--out <file>", "where to write the class map, or the rows in place of standard output")
    .option("--label <name>", "the table's column of known classes, to score against (default: the model's own)")
    .option("--probabilities", "add a column for each class's probability")
    .option("--bands <names>", "names for the bands, in order (default: from the files' names)", commaList)
    .option("--encoding <name>", "the table's text encoding, such as windows-1250 (default: detected)")
    .option(
      "--chip-size <pixels>",
      "the side of a GeoTIFF's chips (default: that of the images learned)",
      wholeNumberBetween(CHIP_SIDES.least, CHIP_SIDES.most),
    )
    .addOption(formatOption(["table", "csv", "json", "geojson"]))
    .action(classify);
  examples(command, [
    "classify objects.csv --model model.json --format csv > classes.csv",
    "classify scene/*_B[2-7].TIF --model model.json --out classes.tif",
    "classify --region farm --model model.json --format geojson > classes.geojson",
    "classify mosaic.tif --model words.json --out chips.geojson",
  ]);
}
