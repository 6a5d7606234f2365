import { parse } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../../../core/errors.ts";
import { counted } from "../../../core/wording.ts";
import { type BandStack, openBandStack } from "../../../io/imagery/band-stack.ts";
import { commaList, examples, numberBetween, wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { printNote, showProgress } from "../../../platform/terminal/output.ts";
import { withPool } from "../../../platform/terminal/workers.ts";
import { type Segmented, type SegmentSettings, segmentImage } from "../operations/segment/image.ts";
import { shownWindow } from "../operations/segment/pictures.ts";

type SegmentOptions = SegmentSettings & { out?: string; bands?: string[]; nodata?: number };

/** A cluster's number is a byte, and 0 is no data. */
const MOST_CLUSTERS = 255;

const FLAGS_OF_METHODS = {
  multiresolution: ["scale", "shape", "compactness"],
  kmeans: ["k", "position", "min-size", "seed"],
};

function checkFlags(command: Command, chosen: string): void {
  for (const [method, flags] of Object.entries(FLAGS_OF_METHODS)) {
    const given = command.options.find(
      (option) => flags.includes(option.name()) && command.getOptionValueSource(option.attributeName()) === "cli",
    );
    if (given && method !== chosen) {
      throw new UsageError(`${given.long} belongs to --method ${method}: add that, or leave it out.`);
    }
  }
}

function printAssumptions({ guessed, whyNoGrid }: BandStack): void {
  if (guessed) {
    printNote(`Taking the bands as ${guessed.join(",")}. Name them with --bands if they are others.`);
  }
  if (whyNoGrid) {
    printNote(`${whyNoGrid}\nThe outlines will be in columns and rows.`);
  }
}

function printResult({ objects, cut, clusters, files }: Segmented, { whole }: BandStack, folder: string): void {
  const inClusters = clusters === undefined ? "" : ` in ${counted(clusters, "cluster")}`;
  const marked = cut > 0 ? ` Marked as cut at a block's margin: ${cut.toLocaleString("en")}.` : "";
  printNote(`Found ${counted(objects, "object")}${inClusters}.${marked}`);
  printNote(`Wrote to ${folder}: ${files.join(", ")}.`);
  const { width, height } = shownWindow(whole);
  if (width < whole.width || height < whole.height) {
    printNote(`PNG files show the middle ${width} x ${height} pixels. The others cover the whole image.`);
  }
}

async function segment(paths: string[], options: SegmentOptions, command: Command): Promise<void> {
  checkFlags(command, options.method);
  const folder = options.out ?? `${parse(paths[0]).name}-objects`;
  await withPool(command, async (pool) => {
    const stack = await openBandStack(paths, { bands: options.bands, noData: options.nodata });
    try {
      printAssumptions(stack);
      const onProgress = (doing: string, share?: number): void =>
        showProgress(share === undefined ? doing : `${doing}: ${Math.floor(100 * share)}%`);
      const result = await segmentImage({ paths, stack, settings: options, folder, pool, onProgress });
      showProgress("");
      printResult(result, stack, folder);
    } finally {
      await stack.close();
    }
  });
}

export function define(command: Command): void {
  const clusterCount = (text: string): number | "auto" =>
    text === "auto" ? text : wholeNumberBetween(2, MOST_CLUSTERS)(text);
  command
    .summary("cut a GeoTIFF, PNG or JPEG into objects, with their features")
    .description(
      "Writes labels.tif, objects.geojson, features.csv and preview.png. It needs no region and no database.",
    )
    .argument("<files...>", "an image, or one file for each of its bands")
    .option("--out <folder>", "where to write (default: the first file's name and -objects)")
    .option("--bands <names>", "each band in order: blue, green, red, nir, alpha, skip or any other name", commaList)
    .option(
      "--nodata <value>",
      "the fill value, in place of the files' own",
      numberBetween(-Number.MAX_VALUE, Infinity),
    )
    .addOption(
      new Option("--method <method>", "region growing, or clusters of colour")
        .choices(Object.keys(FLAGS_OF_METHODS))
        .default("multiresolution"),
    )
    .optionsGroup("For multiresolution:")
    .option(
      "--scale <number>",
      "larger for larger objects (default: 30, or 15 for pixels of 5 m or more)",
      numberBetween(1, 1000),
    )
    .option("--shape <weight>", "how much shape counts against colour, up to 0.9", numberBetween(0, 0.9), 0.5)
    .option("--compactness <weight>", "within shape, compact against smooth, up to 1", numberBetween(0, 1), 0.5)
    .optionsGroup("For kmeans:")
    .option("--k <count>", "the number of clusters, or auto for the elbow of the cost curve", clusterCount, "auto")
    .option("--position <weight>", "how much a pixel's place counts; 1 is as much as a band", numberBetween(0, 100), 0)
    .option("--min-size <pixels>", "smaller patches join their neighbours", wholeNumberBetween(1, 10_000), 25)
    .option("--seed <number>", "the same seed gives the same clusters", wholeNumberBetween(0, 2 ** 32 - 1), 1)
    .action(segment);
  examples(command, [
    "segment aerial.tif",
    "segment B2.tif B3.tif B4.tif B5.tif --bands blue,green,red,nir --scale 30 --out fields",
    "segment photo.jpg --method kmeans --k auto --position 0.5",
  ]);
}
