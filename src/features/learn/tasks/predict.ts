import { type FlatTrees, predictFlat } from "../../../core/learn/predict.ts";

/** Probabilities as the bands of an image: all the pixels of one class, then of the next. */
export function predictPixels({ trees, values }: { trees: FlatTrees; values: Float64Array[] }): Float32Array {
  const { probabilities } = predictFlat(trees, values);
  const [first] = values;
  const planes = new Float32Array(probabilities.length);
  for (let place = 0, at = 0; place < trees.classCount; place++) {
    for (let pixel = 0; pixel < first.length; pixel++) {
      // A tree that is one leaf asks for no value, and would give a class to nodata.
      planes[at++] = Number.isNaN(first[pixel]) ? Number.NaN : probabilities[pixel * trees.classCount + place];
    }
  }
  return planes;
}
