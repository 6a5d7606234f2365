import { type Command, Option } from "commander";
import { InputError, UsageError } from "../../../core/errors.ts";
import { MOST_DEPTH } from "../../../core/learn/cart.ts";
import type { ColumnChoice, Examples } from "../../../core/learn/examples.ts";
import type { Model, TreeModel } from "../../../core/learn/model.ts";
import { describeRule, rulesOf } from "../../../core/learn/rules.ts";
import { DEFAULT_DEPTHS, DEFAULTS, type Report, trainModel } from "../../../core/learn/train.ts";
import { treePicture } from "../../../core/learn/tree-picture.ts";
import { printable } from "../../../core/wording.ts";
import type { BoundaryOptions } from "../../../io/boundary/reading.ts";
import { checkOutputs, isFolder, writeWhole } from "../../../io/output-file.ts";
import { readTable } from "../../../io/table/read.ts";
import { columnsNamed } from "../../../io/table/table.ts";
import {
  commaList,
  examples,
  type Format,
  formatOption,
  wholeNumberBetween,
} from "../../../platform/terminal/options.ts";
import { printJson, printNote, withNotes } from "../../../platform/terminal/output.ts";
import { TIFF_NAME } from "../operations/band-names.ts";
import { reportText } from "../operations/report-text.ts";
import { tableExamples } from "../operations/table-examples.ts";
import { addRegionChoice, checkRegionChoice, type RegionChoice } from "./region-choice.ts";

interface TrainOptions extends ColumnChoice, BoundaryOptions, RegionChoice {
  out: string;
  method: "tree" | "forest" | "words";
  words: number;
  colour: boolean;
  descriptors?: string;
  polygons?: string;
  bands?: string[];
  depths?: number[];
  trees: number;
  folds: number;
  seed: number;
  rules?: string;
  picture?: string;
  format: Format;
}

/** More rules than fit a screen go only to `--rules`. */
const MOST_RULES_SHOWN = 30;

/** Options that would do nothing without another, and which that is. */
const NEEDS: [(keyof TrainOptions)[], string, (options: TrainOptions) => boolean][] = [
  [["rules", "picture"], "--method tree", ({ method }) => method === "tree"],
  [["trees"], "--method forest", ({ method }) => method === "forest"],
  [["words", "colour", "descriptors"], "--method words", ({ method }) => method === "words"],
  [
    ["depths", "label", "polygons", "features", "ignore", "region"],
    "a tree or a forest",
    ({ method }) => method !== "words",
  ],
  [["bands", "layer", "crs"], "--polygons", ({ polygons }) => polygons !== undefined],
  [["features", "ignore"], "a table or --region", ({ polygons, region }) => !polygons || region !== undefined],
  [["bands"], "band files", ({ region }) => region === undefined],
];

async function fromTable(inputs: string[], options: TrainOptions, notes: string[]): Promise<Examples> {
  if (inputs.length > 1 || TIFF_NAME.test(inputs[0]) || (await isFolder(inputs[0]))) {
    throw new UsageError("Give one table; or band files and --polygons; or a folder of images and --method words.");
  }
  const { encoding, label } = options;
  const isHeader = (cells: string[]): boolean => columnsNamed(cells, [label ?? ""]).length > 0 && cells.length > 1;
  const table = await readTable(inputs[0], { encoding, isHeader: label === undefined ? undefined : isHeader });
  notes.push(...table.notes);
  return tableExamples(table, options, notes);
}

async function fromPixels(
  inputs: string[],
  polygons: string,
  options: TrainOptions,
  notes: string[],
): Promise<Examples> {
  const { readFeatures } = await import("../../../io/boundary/features.ts");
  const { bandFiles, imageryBands, withBands } = await import("../operations/bands.ts");
  const { labelledSites, pixelExamples } = await import("../operations/pixel-examples.ts");
  const file = await readFeatures(polygons, options);
  notes.push(...file.warnings);
  const sites = labelledSites(file, polygons, options.label, notes);
  const paths = await bandFiles(inputs, notes);
  await checkOutputs([options.out], paths);
  return withBands(paths, options.bands, (bands) =>
    pixelExamples(imageryBands(bands, notes), sites, options.seed, notes),
  );
}

async function trainTrees(
  inputs: string[],
  method: TreeModel["method"],
  options: TrainOptions,
  command: Command,
): Promise<{ model: Model; report: Report }> {
  const { polygons, region } = options;
  if (region !== undefined) {
    const { regionExamples } = await import("./region.ts");
    const { withNeighboursWarning } = await import("../../objects/operations/examples.ts");
    const labelled = await withNotes((notes) => regionExamples(region, options, command, notes));
    const { model, report } = trainModel(labelled, { ...options, method });
    return { model, report: withNeighboursWarning(report) };
  }
  const found = await withNotes((notes) =>
    polygons ? fromPixels(inputs, polygons, options, notes) : fromTable(inputs, options, notes),
  );
  try {
    return trainModel(found, { ...options, method, neighbours: polygons !== undefined });
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${polygons ?? inputs[0]}: ${error.message}`) : error;
  }
}

async function save(model: Model, report: Report, options: TrainOptions): Promise<void> {
  const rules = model.method === "tree" ? rulesOf(model).map(describeRule) : [];
  await writeWhole(options.out, `${JSON.stringify(model)}\n`);
  if (options.rules) {
    await writeWhole(options.rules, rules.map((rule) => `${printable(rule)}\n`).join(""));
  }
  if (options.picture && model.method === "tree") {
    await writeWhole(options.picture, treePicture(model));
  }
  if (options.format === "json") {
    printJson({ ...report, rules });
  } else {
    const tooMany = [`The tree has ${rules.length} rules: --rules FILE writes them.`];
    process.stdout.write(reportText(report, rules.length > MOST_RULES_SHOWN ? tooMany : rules));
  }
  printNote(
    [...report.warnings.map((warning) => `Warning: ${warning}`), `Wrote the model to ${options.out}.`].join("\n"),
  );
}

async function train(inputs: string[], options: TrainOptions, command: Command): Promise<void> {
  checkRegionChoice(inputs, options);
  for (const [names, needed, holds] of NEEDS) {
    const given = names.find((name) => command.getOptionValueSource(name) === "cli");
    if (given && !holds(options)) {
      throw new UsageError(`--${given === "colour" ? "no-colour" : given} works only with ${needed}.`);
    }
  }
  const { method, out, rules, picture, descriptors } = options;
  await checkOutputs(
    [out, rules, picture, descriptors?.includes("://") ? undefined : descriptors],
    [...inputs, options.polygons],
  );
  if (method === "words") {
    const { trainOnImages } = await import("./words.ts");
    await trainOnImages(inputs, options, command, (model, report) => save(model, report, options));
  } else {
    const { model, report } = await trainTrees(inputs, method, options, command);
    await save(model, report, options);
  }
}

export function define(command: Command): void {
  const depths = (text: string): number[] => commaList(text).map(wholeNumberBetween(1, MOST_DEPTH));
  const grids = `${DEFAULT_DEPTHS.tree} for a tree, ${DEFAULT_DEPTHS.forest} for a forest`;
  addRegionChoice(command, "learn from this region's objects, under --polygons or else the dashboard's labels")
    .summary("learn classes from a table, labelled pixels or objects, or folders of images")
    .description("Learns a model, scores it by cross-validation and saves it for classify.")
    .argument("[input...]", "a table, or - for standard input; GeoTIFF bands or their folder; or a folder of images")
    .requiredOption("--out <file>", "where to save the model, as JSON")
    .addOption(new Option("--method <method>", "what to learn").choices(["tree", "forest", "words"]).default("tree"))
    .option("--label <name>", "the column or property that holds the classes (default: found by its name)")
    .option("--features <names>", "the table's columns to learn from (default: those of numbers, but ids)", commaList)
    .option("--ignore <names>", "columns of the table to leave out", commaList)
    .option("--polygons <file>", "labelled polygons or points, in any format that a boundary may have")
    .option("--bands <names>", "names for the bands, in order (default: from the files' names)", commaList)
    .option("--layer <name>", "the layer to take from a file of polygons that has several")
    .option("--crs <code>", "the polygons' projection, such as EPSG:32648, if their file names none")
    .option("--depths <list>", `the depths to choose from (default: ${grids})`, depths)
    .option("--trees <count>", "how many trees a forest has", wholeNumberBetween(1, 1000), DEFAULTS.trees)
    .option("--folds <count>", "folds of cross-validation", wholeNumberBetween(2, 20), DEFAULTS.folds)
    .option("--seed <number>", "the same seed gives the same model", wholeNumberBetween(0, 2 ** 32 - 1), DEFAULTS.seed)
    .option("--rules <file>", "also write the tree as rules, in text")
    .option("--picture <file>", "also draw the tree, as SVG")
    .option("--words <count>", "how many visual words to learn", wholeNumberBetween(2, 256), DEFAULTS.words)
    .option("--no-colour", "judge images by their texture alone")
    .option("--descriptors <file>", "also write the images' reduced descriptors as Parquet, to a file or s3://")
    .option("--encoding <name>", "the text encoding of the table or polygons, such as windows-1250 (default: detected)")
    .addOption(formatOption(["table", "json"]))
    .action(train);
  examples(command, [
    "train objects.csv --label class --out model.json --picture tree.svg",
    "train scene/*_B[2-7].TIF --polygons sites.geojson --label cover --method forest --out model.json",
    "train --region farm --polygons sites.geojson --year 2024 --out model.json",
    "train chips/ --method words --out words.json",
  ]);
}
