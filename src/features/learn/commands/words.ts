/** What `train` and `classify` do with a model of visual words. */
import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { UsageError } from "../../../core/errors.ts";
import type { WordsModel } from "../../../core/learn/model.ts";
import type { Report } from "../../../core/learn/train.ts";
import { openRaster } from "../../../io/imagery/raster.ts";
import { isFolder, writeWhole } from "../../../io/output-file.ts";
import { printNote, showProgress } from "../../../platform/terminal/output.ts";
import { withPool } from "../../../platform/terminal/workers.ts";
import { TIFF_NAME } from "../operations/band-names.ts";
import { scoreLabels } from "../operations/table-classes.ts";
import { chipGeoJson, classifyImages } from "../operations/words/classify.ts";
import { type ListedImage, listImages, type WorkContext } from "../operations/words/images.ts";
import { withSpool } from "../operations/words/spool.ts";
import { collectImages, trainWords, type WordsSettings } from "../operations/words/train.ts";
import { givePredictions, type PredictionOptions } from "./predictions.ts";

/** Each thread holds its own OpenCV, and more of them would pass 1 GB. */
const MOST_DEFAULT_THREADS = 3;

function withWorkContext<Result>(command: Command, use: (context: WorkContext) => Promise<Result>): Promise<Result> {
  return withPool(command, (pool) => use({ pool, progress: showProgress, printNote }), MOST_DEFAULT_THREADS);
}

/** The model is saved before the descriptors, so that a fault in writing those does not lose it. */
export async function trainOnImages(
  [folder, ...more]: string[],
  options: WordsSettings & { descriptors?: string },
  command: Command,
  save: (model: WordsModel, report: Report) => Promise<void>,
): Promise<void> {
  const { descriptors } = options;
  if (more.length > 0) {
    throw new UsageError("Give one folder, which holds a subfolder of images for each class.");
  }
  if (descriptors?.includes("://") && !/^s3:\/\/[\w.-]+\/.*[^/]$/.test(descriptors)) {
    throw new UsageError("Give --descriptors a file, or an address such as s3://bucket/descriptors.parquet.");
  }
  await withSpool((spool) =>
    withWorkContext(command, async (context) => {
      const collection = await collectImages(folder, spool, context);
      const { model, report } = await trainWords(collection, options, context);
      showProgress("");
      await save(model, report);
      if (descriptors) {
        const { writeDescriptors } = await import("../operations/words/descriptors.ts");
        await writeDescriptors(descriptors, collection, model.vocabulary, context);
        printNote(`Wrote the descriptors to ${descriptors}.`);
      }
    }),
  );
}

type ImageOptions = PredictionOptions & { chipSize?: number };

/** False for a TIFF that has no place on Earth, and so is just an image. */
async function classifyChips(
  href: string,
  model: WordsModel,
  options: ImageOptions,
  command: Command,
): Promise<boolean> {
  const raster = await openRaster({ href });
  try {
    const { grid } = raster;
    if (!grid) {
      printNote(`${raster.whyNoGrid} It is classified as one image.`);
      return false;
    }
    await withWorkContext(command, (context) => {
      const text = chipGeoJson(model, { ...raster, grid }, options.chipSize ?? model.chipSize, context);
      return options.out ? writeWhole(options.out, text) : pipeline(text, process.stdout, { end: false });
    });
    if (options.out) {
      printNote(`Wrote the chips to ${options.out}.`);
    }
    return true;
  } finally {
    await raster.close();
  }
}

export async function classifyWithWords(
  inputs: string[],
  model: WordsModel,
  options: ImageOptions,
  command: Command,
): Promise<void> {
  const isOneTiff = inputs.length === 1 && TIFF_NAME.test(inputs[0]) && !(await isFolder(inputs[0]));
  const wantsRows = command.getOptionValueSource("format") === "cli" && options.format !== "geojson";
  if (isOneTiff && !wantsRows && (await classifyChips(inputs[0], model, options, command))) {
    return;
  }
  if (options.format === "geojson" || options.chipSize) {
    throw new UsageError(
      "Chips are cut from one GeoTIFF, and come as GeoJSON. Otherwise leave out --chip-size and --format geojson.",
    );
  }
  let listed: ListedImage[] = [];
  for (const input of inputs) {
    listed = listed.concat(await listImages(input, printNote));
  }
  const { images, ...prediction } = await withWorkContext(command, (context) => classifyImages(model, listed, context));
  const labels = images.map(({ label }) => label);
  const notes: string[] = [];
  const scores = scoreLabels(model.classes, labels, prediction.predicted, notes);
  const table = { header: ["path"], rows: images.map(({ href }) => [href]) };
  // Subfolders that are not named after classes are no labels, and need no remark.
  await givePredictions(table, model.classes, { ...prediction, scores, notes: scores ? notes : [] }, options);
}
