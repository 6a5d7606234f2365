/** Learns visual words and their classes. Each fold fits its own components, words and weights. */
import { medianSorted } from "simple-statistics";
import { InputError } from "../../../../core/errors.ts";
import { inBatches } from "../../../../core/groups.ts";
import { DESCRIPTOR_BYTES } from "../../../../core/learn/chip.ts";
import { type Classes, numberClasses } from "../../../../core/learn/examples.ts";
import type { Points } from "../../../../core/learn/kmeans.ts";
import { predictLogistic } from "../../../../core/learn/logistic.ts";
import { MODEL_FORMAT, MODEL_VERSION, type WordsModel } from "../../../../core/learn/model.ts";
import { type Fold, labelWarnings, scoreClasses, stratifiedFolds } from "../../../../core/learn/scores.ts";
import type { Report } from "../../../../core/learn/train.ts";
import { countFeatures, type FeatureSpec } from "../../../../core/learn/words.ts";
import { sampleIndices, seededRandom } from "../../../../core/random.ts";
import { TASKS } from "../../tasks/index.ts";
import { inOrder } from "../in-order.ts";
import {
  describeAll,
  describeValues,
  IMAGES_IN_TASK,
  type ListedImage,
  listImages,
  type WorkContext,
} from "./images.ts";
import type { Spool } from "./spool.ts";

export interface WordsSettings {
  words: number;
  colour: boolean;
  folds: number;
  seed: number;
}

/** The images that could be read, in the order of the spool. */
export interface Collection extends Classes, Pick<WordsModel, "bytes" | "chipSize"> {
  images: ListedImage[];
  spool: Spool;
}

/** Components and words are fitted on this many descriptors, drawn evenly from at most this many images. */
const SAMPLE = { descriptors: 20_000, images: 2000 };

/** Much of a fit is one thread's work, so two overlap. Each holds its images' features in memory. */
const FITS_AT_ONCE = 2;

function classesOf(folder: string, images: ListedImage[]): Classes {
  try {
    return numberClasses(images.map(({ label }) => label));
  } catch (error) {
    const advice = `${folder} needs a subfolder of readable images for each class.`;
    throw error instanceof InputError ? new InputError(`${advice} ${error.message}`) : error;
  }
}

export async function collectImages(folder: string, spool: Spool, context: WorkContext): Promise<Collection> {
  const listed = await listImages(folder, context.printNote);
  const labelled = listed.filter(({ label }) => label !== "");
  // Before the long read, as well as after it.
  classesOf(folder, labelled);
  if (labelled.length < listed.length) {
    context.printNote(`Images left out for lying in no subfolder: ${listed.length - labelled.length}.`);
  }
  const images: ListedImage[] = [];
  const sides: number[] = [];
  let bytes: boolean | undefined;
  for await (const batch of describeAll(labelled, context)) {
    for (const described of batch) {
      bytes ??= described.bytes;
      if (described.bytes !== bytes) {
        const kinds = `${described.image.href} has ${describeValues(!bytes)}, and ${images[0].href} has ${describeValues(bytes)}`;
        throw new InputError(`${kinds}. Convert the images to one kind.`);
      }
      await spool.add(described);
      images.push(described.image);
      sides.push(described.side);
    }
  }
  const classes = classesOf(folder, images);
  const chipSize = Math.round(medianSorted(sides.sort((one, other) => one - other)));
  return { ...classes, images, spool, bytes: bytes === true, chipSize };
}

async function sampleDescriptors(spool: Spool, rows: Uint32Array, seed: number): Promise<Uint8Array> {
  const random = seededRandom(seed);
  const chosen = sampleIndices(random, rows.length, SAMPLE.images);
  const sample = new Uint8Array(SAMPLE.descriptors * DESCRIPTOR_BYTES);
  let size = 0;
  for (const at of chosen) {
    const { descriptors } = await spool.read(rows[at]);
    const share = Math.floor(SAMPLE.descriptors / chosen.length);
    for (const keypoint of sampleIndices(random, descriptors.length / DESCRIPTOR_BYTES, share)) {
      sample.set(descriptors.subarray(keypoint * DESCRIPTOR_BYTES, (keypoint + 1) * DESCRIPTOR_BYTES), size);
      size += DESCRIPTOR_BYTES;
    }
  }
  return sample.subarray(0, size);
}

export async function trainWords(
  { images, classes, truth, spool, bytes, chipSize }: Collection,
  { words, colour, folds: foldCount, seed }: WordsSettings,
  { pool, progress }: WorkContext,
): Promise<{ model: WordsModel; report: Report }> {
  const folds = stratifiedFolds(truth, foldCount, seed);
  const everything = { training: Uint32Array.from(truth.keys()), testing: new Uint32Array() };
  const predicted = new Int16Array(truth.length);
  let counted = 0;

  const featuresOf = async (spec: FeatureSpec, rows: Uint32Array): Promise<Points> => {
    const dimensions = countFeatures(spec);
    const values = new Float32Array(rows.length * dimensions);
    const count = async (batch: number[]): Promise<Points> =>
      pool.run(TASKS.countWords, { spec, images: await Promise.all(batch.map(spool.read)) });
    let size = 0;
    for await (const part of inOrder(inBatches([...rows], IMAGES_IN_TASK), pool.capacity, count)) {
      values.set(part.values, size);
      size += part.values.length;
      counted += part.values.length / dimensions;
      progress(`Learning words: ${Math.floor((100 * counted) / (images.length * (folds.length + 1)))}%`);
    }
    return { values, dimensions };
  };
  const fit = async ({ training, testing }: Fold): Promise<WordsModel> => {
    const sample = await sampleDescriptors(spool, training, seed);
    const spec = { vocabulary: await pool.run(TASKS.learnWords, { sample, words, seed }), colour };
    if (countFeatures(spec) === 0) {
      throw new InputError("The images are too small or too plain to have keypoints. Leave out --no-colour.");
    }
    const points = await featuresOf(spec, training);
    const known = Uint8Array.from(training, (row) => truth[row]);
    const weights = await pool.run(TASKS.fitWordWeights, { points, truth: known, classCount: classes.length, seed });
    for (const [at, place] of predictLogistic(weights, await featuresOf(spec, testing)).predicted.entries()) {
      predicted[testing[at]] = place;
    }
    return {
      format: MODEL_FORMAT,
      version: MODEL_VERSION,
      method: "words",
      classes,
      bytes,
      chipSize,
      ...spec,
      weights,
    };
  };

  const models: WordsModel[] = [];
  for await (const model of inOrder([everything, ...folds], FITS_AT_ONCE, fit)) {
    models.push(model);
  }
  const [model] = models;
  const scores = scoreClasses(classes, truth, predicted);
  const warnings = labelWarnings({ classes, truth }, foldCount);
  if (model.vocabulary.words.length === 0) {
    warnings.push("The images are too small or too plain to have keypoints, so the model knows only their colours.");
  }
  return {
    model,
    report: { method: "words", folds: folds.length, seed, scores, depths: [], importance: [], warnings },
  };
}
