/** Pixels as points for k-means: their stretched bands, then perhaps their column and row. */
import type { Window } from "../geo/grid.ts";
import { assignPoints, countPoints, type Points } from "../learn/kmeans.ts";
import type { Image } from "./image.ts";

export interface Clusters {
  /** What each dimension is multiplied by. There are two more than bands if position counts. */
  weights: number[];
  centres: Points;
}

/** A sample's rows hold a pixel's bands, column and row. */
export function scaleSample(sample: Points, weights: number[]): Points {
  const dimensions = weights.length;
  const values = new Float32Array(countPoints(sample) * dimensions).map((_, at) => {
    const axis = at % dimensions;
    return sample.values[((at - axis) / dimensions) * sample.dimensions + axis] * weights[axis];
  });
  return { values, dimensions };
}

/** Each pixel's cluster, from 1, or 0 where it has no data. The image lies at `window` in the whole. */
export function clusterPixels({ width, height, bands }: Image, window: Window, clusters: Clusters): Uint8Array {
  const { weights, centres } = clusters;
  const dimensions = weights.length;
  const values = new Float32Array(width * dimensions);
  const classes = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0, at = 0; column < width; column++) {
      for (let band = 0; band < bands.length; band++) {
        values[at++] = bands[band][row * width + column] * weights[band];
      }
      if (dimensions > bands.length) {
        values[at++] = (window.column + column) * weights[bands.length];
        values[at++] = (window.row + row) * weights[bands.length + 1];
      }
    }
    const { labels } = assignPoints({ values, dimensions }, centres);
    for (let column = 0; column < width; column++) {
      classes[row * width + column] = Number.isNaN(values[column * dimensions]) ? 0 : labels[column] + 1;
    }
  }
  return classes;
}
