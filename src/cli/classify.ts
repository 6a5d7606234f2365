import type { Command } from "commander";
import { InputError, UsageError } from "../core/fault.ts";
import type { TreeModel } from "../core/learn/model.ts";
import { UNCLASSIFIED } from "../core/learn/predict.ts";
import { roundTo } from "../core/rounding.ts";
import { TIFF_NAME } from "../learn/band-names.ts";
import { checkOutputs, isFolder, readModel, writeWhole } from "../learn/files.ts";
import { headline, scoresText } from "../learn/report-text.ts";
import { classifyTable, strayWarning } from "../learn/table-classes.ts";
import { readTable } from "../table/read.ts";
import { columnsNamed } from "../table/table.ts";
import { type Cell, csvLines, type Row } from "../table/write.ts";
import { commaList, examples, type Format, formatOption } from "./options.ts";
import { counted, printRows, showProgress, tell, withNotes } from "./terminal.ts";
import { withPool } from "./workers.ts";

interface ClassifyOptions {
  model: string;
  out?: string;
  label?: string;
  bands?: string[];
  probabilities?: boolean;
  encoding?: string;
  format: Format;
}

const DECIMALS = 4;

/** A wider table shows only its first columns in a terminal, and then the new ones. */
const MOST_COLUMNS_SHOWN = 8;

/** Rows are keyed by name, so a column that has none, or shares one, gets a number. The last of a name keeps it. */
function distinctNames(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name, column) => {
    let distinct = name;
    for (let number = 1; names.lastIndexOf(name) !== column && taken.has(distinct); number++) {
      distinct = `${name}_${number}`;
    }
    taken.add(distinct);
    return distinct;
  });
}

async function giveRows(
  { out, format }: ClassifyOptions,
  columns: string[],
  rows: Row[],
  brief = columns,
): Promise<void> {
  if (out) {
    const isJson = format === "json" || (format === "table" && /\.json$/i.test(out));
    await writeWhole(out, isJson ? JSON.stringify(rows) : csvLines(columns, rows));
    tell(`Wrote ${counted(rows.length, "row")} to ${out}.`);
  } else {
    printRows(format, columns, rows, brief);
  }
}

async function classifyRows(input: string, model: TreeModel, options: ClassifyOptions): Promise<void> {
  const { classes } = model;
  const isHeader = (cells: string[]): boolean => columnsNamed(cells, model.columns).length >= model.columns.length;
  const table = await readTable(input, { encoding: options.encoding, isHeader });
  const { predicted, probabilities, scores, notes } = classifyTable(table, model, options.label);
  const added = ["predicted", ...(options.probabilities ? classes.map((name) => `probability_${name}`) : [])];
  const columns = distinctNames([...table.header, ...added]);
  const rows = table.rows.map((cells, row) => {
    const shares = [...probabilities.subarray(row * classes.length, (row + 1) * classes.length)];
    const found = [classes[predicted[row]], ...shares.map((share) => roundTo(share, DECIMALS))];
    const all: Cell[] = [...cells, ...(predicted[row] === UNCLASSIFIED ? [] : found)];
    return Object.fromEntries(columns.map((name, column) => [name, all[column] ?? null]));
  });
  const brief = columns.filter((_, column) => column < MOST_COLUMNS_SHOWN || column >= table.header.length);
  await giveRows(options, columns, rows, brief);
  if (brief.length < columns.length && options.format === "table" && !options.out) {
    notes.push(`Showing ${brief.length} of ${columns.length} columns. --format csv gives them all.`);
  }
  for (const note of [...table.notes, ...notes, ...(scores ? [scoresText(scores), `${headline(scores)}.`] : [])]) {
    tell(note);
  }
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
  const { bandFiles, modelBands, withBands } = await import("../learn/bands.ts");
  const { mapPaths, writeClassMap } = await import("../learn/class-map.ts");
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
  tell([...strayWarning(strays), `Wrote ${paths.classes}, ${paths.probabilities} and ${paths.picture}.`].join("\n"));
}

async function classify(inputs: string[], options: ClassifyOptions, command: Command): Promise<void> {
  await checkOutputs([options.out], [...inputs, options.model]);
  const model = await readModel(options.model);
  if (TIFF_NAME.test(inputs[0]) || (await isFolder(inputs[0]))) {
    await classifyPixels(inputs, model, options, command);
  } else if (inputs.length === 1) {
    await classifyRows(inputs[0], model, options);
  } else {
    throw new UsageError("Give one table at a time, or the GeoTIFF bands of one scene.");
  }
}

export function define(command: Command): void {
  command
    .summary("apply a model to a table, to band files or to images")
    .description("Gives a table's rows with their predicted class, or a class map of GeoTIFF bands.")
    .argument("<input...>", "a table, or - for standard input; GeoTIFF bands or their folder; or a folder of images")
    .requiredOption("--model <file>", "what train saved")
    .option("--out <file>", "where to write the class map, or the rows in place of standard output")
    .option("--label <name>", "the table's column of known classes, to score against (default: the model's own)")
    .option("--probabilities", "add a column for each class's probability")
    .option("--bands <names>", "names for the bands, in order (default: from the files' names)", commaList)
    .option("--encoding <name>", "the table's text encoding, such as windows-1250 (default: detected)")
    .addOption(formatOption())
    .action(classify);
  examples(command, [
    "classify objects.csv --model model.json --format csv > classes.csv",
    "classify scene/*_B[2-7].TIF --model model.json --out classes.tif",
  ]);
}
