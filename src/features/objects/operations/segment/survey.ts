/** What is learnt from a sample of the whole image, so that every block is treated alike. */
import { InputError } from "../../../../core/errors.ts";
import { TILE_SIZE, type Window } from "../../../../core/geo/grid.ts";
import { countPoints, kMeans, type Points, samplePoints } from "../../../../core/learn/kmeans.ts";
import { costCurve, elbowOf } from "../../../../core/learn/kmeans-elbow.ts";
import { plotCostCurve } from "../../../../core/learn/kmeans-plot.ts";
import { type Clusters, scaleSample } from "../../../../core/objects/clusters.ts";
import { type Range, STRETCHED_RANGE, stretchOf } from "../../../../core/objects/stretch.ts";
import { seededRandom } from "../../../../core/random.ts";
import { clamp } from "../../../../core/rounding.ts";
import type { BandStack } from "../../../../io/imagery/band-stack.ts";

/** Enough to place percentiles and centres within a fraction of one per cent. */
const SAMPLE_SIZE = 100_000;

/** An image that is nearly all fill is sampled again, more densely, until this many pixels have data. */
const LEAST_SAMPLE = 2000;
const DENSER = 32;

/** The published method takes a tenth of the pixels. Past this many, the curve only takes longer. */
const ELBOW_SHARE = 0.1;
const MOST_ELBOW_SAMPLE = 10_000;

/** A window's rows, a tile's height at a time. */
export function* stripsOf(window: Window): Generator<Window> {
  const end = window.row + window.height;
  for (let row = window.row; row < end; row += TILE_SIZE) {
    yield { ...window, row, height: Math.min(TILE_SIZE, end - row) };
  }
}

async function drawPixels(stack: BandStack, rate: number, onProgress: (share: number) => void): Promise<number[]> {
  const random = seededRandom(0);
  const gap = (): number => Math.floor(Math.log(1 - random()) / Math.log(1 - rate));
  const values: number[] = [];
  for (const strip of stripsOf(stack.whole)) {
    const crop = await stack.read(strip);
    for (let row = strip.row; row < strip.row + strip.height; row++) {
      const { bands } = crop({ ...strip, row, height: 1 });
      for (let column = gap(); column < strip.width; column += 1 + gap()) {
        if (!Number.isNaN(bands[0][column])) {
          values.push(...bands.map((band) => band[column]), column, row);
        }
      }
    }
    onProgress((strip.row + strip.height) / stack.whole.height);
  }
  return values;
}

/** Pixels that have data, each as its bands, its column and its row. */
export async function sampleImage(
  stack: BandStack,
  name: string,
  onProgress: (share: number) => void,
): Promise<Points> {
  const dimensions = stack.names.length + 2;
  for (let rate = SAMPLE_SIZE / (stack.whole.width * stack.whole.height); ; rate *= DENSER) {
    const values = Float32Array.from(await drawPixels(stack, Math.min(1, rate), onProgress));
    if (rate >= 1 && values.length === 0) {
      throw new InputError(`${name} has no pixel with data in every band. Check --nodata and --bands.`);
    }
    if (rate >= 1 || values.length >= LEAST_SAMPLE * dimensions) {
      return { values, dimensions };
    }
  }
}

export interface ClusterSettings {
  k: number | "auto";
  /** At 1, crossing the image's longer side counts as much as crossing one band's range. */
  position: number;
  seed: number;
}

/** `plot` is the cost curve as SVG, if k was chosen by it. */
export function fitClusters(
  sample: Points,
  ranges: Range[],
  whole: Window,
  { k, position, seed }: ClusterSettings,
): { clusters: Clusters; plot?: string } {
  const perPixel = (position * STRETCHED_RANGE) / Math.max(whole.width, whole.height);
  const weights = [...ranges.map(stretchOf), ...(position > 0 ? [perPixel, perPixel] : [])];
  const points = scaleSample(sample, weights);
  const fit = (count: number): Clusters => ({ weights, centres: kMeans(points, { k: count, seed }).centres });
  if (k !== "auto") {
    return { clusters: fit(k) };
  }
  const size = clamp(Math.round(ELBOW_SHARE * whole.width * whole.height), LEAST_SAMPLE, MOST_ELBOW_SAMPLE);
  const few = samplePoints(points, size, seed);
  const curve = costCurve(few, seed);
  const elbow = elbowOf(curve);
  return { clusters: fit(elbow), plot: plotCostCurve(curve, elbow, countPoints(few)) };
}
