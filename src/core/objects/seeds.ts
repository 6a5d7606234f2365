/**
 * The start of region growing: each pixel joins the neighbour most like it, which gives seeds of three or four pixels.
 * Mutual merges would take five rounds, and over half of all the time, to get as far.
 */
import { scramble } from "../random.ts";
import { type Image, numberGroups, type Segments } from "./image.ts";
import type { Criterion } from "./regions.ts";

/** A pixel joins only at this share of the limit, so that a whole seed stays well within it. */
const SHARE_OF_LIMIT = 1 / 16;

/** Up to a quarter of a weighted unit is added by chance. On a smooth slope, pixels would else join in long chains. */
const JITTER = 0.25 / 2 ** 32;

/** The weighted difference between each pixel and the one `step` further on. NaN where either has no data. */
function differences({ bands }: Image, weights: number[], step: number): Float32Array {
  const sums = new Float32Array(bands[0].length).fill(Number.NaN, -step);
  const end = sums.length - step;
  for (let pixel = 0; pixel < end; pixel++) {
    sums[pixel] = scramble(2 * pixel + step) * JITTER;
  }
  for (let band = 0; band < bands.length; band++) {
    const values = bands[band];
    const weight = weights[band];
    for (let pixel = 0; pixel < end; pixel++) {
      sums[pixel] += weight * Math.abs(values[pixel] - values[pixel + step]);
    }
  }
  return sums;
}

/** Each pixel's choice: its nearest neighbour under the limit, or else itself. */
function chooseNeighbours(image: Image, weights: number[], limit: number): Int32Array {
  const { width } = image;
  const across = differences(image, weights, 1);
  const down = differences(image, weights, width);
  for (let last = width - 1; last < across.length; last += width) {
    across[last] = Number.NaN;
  }
  const choices = new Int32Array(across.length);
  for (let pixel = 0; pixel < choices.length; pixel++) {
    let least = limit;
    let step = 0;
    if (down[pixel] <= least) {
      least = down[pixel];
      step = width;
    }
    if (across[pixel] <= least) {
      least = across[pixel];
      step = 1;
    }
    if (pixel > 0 && across[pixel - 1] <= least) {
      least = across[pixel - 1];
      step = -1;
    }
    if (pixel >= width && down[pixel - width] <= least) {
      step = -width;
    }
    choices[pixel] = pixel + step;
  }
  return choices;
}

export function seedsOf(image: Image, { scale, weights }: Criterion): Segments {
  const choices = chooseNeighbours(image, weights, SHARE_OF_LIMIT * scale ** 2);
  const groups = new Int32Array(choices.length);
  const values = image.bands[0];
  // Differences never rise along a chain of choices, and ties go to the earlier pixel, so it ends in a mutual pair.
  for (let pixel = 0; pixel < choices.length; pixel++) {
    let at = pixel;
    while (choices[choices[at]] !== at) {
      at = choices[at];
    }
    groups[pixel] = Number.isNaN(values[pixel]) ? -1 : Math.min(at, choices[at]);
  }
  return numberGroups(groups);
}
