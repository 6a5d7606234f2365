/** Visual words (Prévot and Demarou, 2021): descriptors reduced by PCA, clustered, and counted in each image. */
import { PCA } from "ml-pca";
import { COLOUR_FIGURES, COMPONENTS, DESCRIPTOR_BYTES, type Description } from "./chip.ts";
import { assignPoints, countPoints, kMeans, type Points } from "./kmeans.ts";
import type { WordsModel } from "./model.ts";

export type Vocabulary = WordsModel["vocabulary"];

/** All that turns an image's description into a row of features. */
export type FeatureSpec = Pick<WordsModel, "vocabulary" | "colour">;

/** The words hardly move after this many rounds of k-means. */
const MOST_ITERATIONS = 20;

function rowsOf(values: Uint8Array | Float32Array, length: number): number[][] {
  return Array.from({ length: values.length / length }, (_, row) => [
    ...values.subarray(row * length, (row + 1) * length),
  ]);
}

export function reduceDescriptors({ mean, components }: Omit<Vocabulary, "words">, descriptors: Uint8Array): Points {
  const values = new Float32Array((descriptors.length / DESCRIPTOR_BYTES) * COMPONENTS);
  const centred = new Float64Array(DESCRIPTOR_BYTES);
  for (let start = 0, at = 0; start < descriptors.length; start += DESCRIPTOR_BYTES) {
    for (let byte = 0; byte < DESCRIPTOR_BYTES; byte++) {
      centred[byte] = descriptors[start + byte] - mean[byte];
    }
    for (const component of components) {
      let sum = 0;
      for (let byte = 0; byte < DESCRIPTOR_BYTES; byte++) {
        sum += component[byte] * centred[byte];
      }
      values[at++] = sum;
    }
  }
  return { values, dimensions: COMPONENTS };
}

/** From a sample of descriptors. With too few to learn from, there are no words. */
export function fitVocabulary(sample: Uint8Array, wordCount: number, seed: number): Vocabulary {
  const rows = rowsOf(sample, DESCRIPTOR_BYTES);
  if (rows.length < 2) {
    const zeros = (): number[] => new Array<number>(DESCRIPTOR_BYTES).fill(0);
    return { mean: zeros(), components: Array.from({ length: COMPONENTS }, zeros), words: [] };
  }
  const pca = new PCA(rows, { method: "covarianceMatrix" });
  const basis = { mean: pca.toJSON().means, components: pca.getLoadings().to2DArray().slice(0, COMPONENTS) };
  const { centres } = kMeans(reduceDescriptors(basis, sample), { k: wordCount, seed, mostIterations: MOST_ITERATIONS });
  return { ...basis, words: rowsOf(centres.values, COMPONENTS) };
}

export function countFeatures({ vocabulary, colour }: FeatureSpec): number {
  return vocabulary.words.length + (colour ? COLOUR_FIGURES : 0);
}

/**
 * A row for each image: the square root of each word's share of its keypoints, and then its colours. The root keeps one
 * repeated pattern from outweighing the rest. An image with no keypoint has 0 for every word.
 */
export function imageFeatures(spec: FeatureSpec, images: Description[]): Points {
  const { vocabulary, colour } = spec;
  const words = { values: Float32Array.from(vocabulary.words.flat()), dimensions: COMPONENTS };
  const dimensions = countFeatures(spec);
  const values = new Float32Array(images.length * dimensions);
  for (const [image, { colours, descriptors }] of images.entries()) {
    const counts = new Float32Array(countPoints(words));
    const { labels } = assignPoints(reduceDescriptors(vocabulary, descriptors), words);
    for (const word of labels) {
      counts[word]++;
    }
    const shares = counts.map((count) => Math.sqrt(count / (labels.length || 1)));
    values.set(colour ? [...shares, ...colours] : shares, image * dimensions);
  }
  return { values, dimensions };
}
