import type { Description } from "../../../core/learn/chip.ts";
import type { Points } from "../../../core/learn/kmeans.ts";
import { fitLogistic, type Weights } from "../../../core/learn/logistic.ts";
import { type FeatureSpec, fitVocabulary, imageFeatures, type Vocabulary } from "../../../core/learn/words.ts";

export function learnWords(input: { sample: Uint8Array; words: number; seed: number }): Vocabulary {
  return fitVocabulary(input.sample, input.words, input.seed);
}

export function countWords(input: { spec: FeatureSpec; images: Description[] }): Points {
  return imageFeatures(input.spec, input.images);
}

export function fitWordWeights(input: {
  points: Points;
  truth: Uint8Array;
  classCount: number;
  seed: number;
}): Weights {
  return fitLogistic(input.points, input.truth, input.classCount, input.seed);
}
