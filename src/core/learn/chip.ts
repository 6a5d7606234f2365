/** A small image, and what is kept of it: its colours in a few figures, and its keypoints' descriptors. */
import { rangeOf } from "./ranges.ts";

export interface Chip {
  width: number;
  height: number;
  /** Three bands, row by row, with NaN in each where there is no data. A grey image gives one band three times. */
  bands: Float32Array[];
  /** Its values run from 0 for black to 255 for white. Others are measurements, in units of their own. */
  bytes: boolean;
}

export interface Description {
  colours: Float32Array;
  /** `DESCRIPTOR_BYTES` for each keypoint. There may be none. */
  descriptors: Uint8Array;
}

/** In pixels. A smaller chip has no texture to speak of, and a larger one is slow and holds several kinds of land. */
export const CHIP_SIDES = { least: 8, most: 1024 };

export const DESCRIPTOR_BYTES = 32;
/** As in the published method. */
export const COMPONENTS = 20;

/** The bands, and the two differences between them that hold the hue. Brightness would otherwise drown it. */
const COLOUR_AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
  [1, -1, 0],
  [0.5, 0.5, -1],
];

export const COLOUR_FIGURES = 2 * COLOUR_AXES.length;

/** ITU-R BT.601, as OpenCV has it. */
const LUMA = [0.299, 0.587, 0.114];

function mixed({ bands: [red, green, blue] }: Chip, [first, second, third]: number[]): Float64Array {
  const values = new Float64Array(red.length);
  for (let pixel = 0; pixel < values.length; pixel++) {
    values[pixel] = first * red[pixel] + second * green[pixel] + third * blue[pixel];
  }
  return values;
}

function spreadOf(values: Float64Array): [mean: number, deviation: number] {
  let [count, sum, squares] = [0, 0, 0];
  for (let pixel = 0; pixel < values.length; pixel++) {
    if (!Number.isNaN(values[pixel])) {
      count++;
      sum += values[pixel];
      squares += values[pixel] * values[pixel];
    }
  }
  return [sum / count, Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2))];
}

export function shareWithData({ bands: [first] }: Chip): number {
  return first.reduce((count, value) => count + Number(!Number.isNaN(value)), 0) / first.length;
}

/** The mean and standard deviation along each axis of colour. */
export function colourFigures(chip: Chip): Float32Array {
  return Float32Array.from(COLOUR_AXES.flatMap((axis) => spreadOf(mixed(chip, axis))));
}

/** Measurements are stretched over the chip's own range. Gaps take the mean, so that their edges are faint. */
export function greyOf(chip: Chip): Uint8ClampedArray {
  const luma = mixed(chip, LUMA);
  const [mean] = spreadOf(luma);
  const filled = luma.map((value) => (Number.isNaN(value) ? mean : value));
  if (chip.bytes) {
    return new Uint8ClampedArray(filled);
  }
  const [least, most] = rangeOf(filled);
  return new Uint8ClampedArray(filled.map((value) => (255 * (value - least)) / (most - least || 1)));
}
