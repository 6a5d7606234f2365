/**
 * The running figures of growing regions, and Baatz and Schäpe's (2000) heterogeneity. A region has the number of
 * its first seed. Its record lies in one flat array, where four bands fill one line of the processor's cache.
 */
import type { Image, Segments } from "./image.ts";

export interface Criterion {
  /** Two regions merge only if that adds less heterogeneity than its square. */
  scale: number;
  /** The weight of shape against colour, from 0 to 0.9. */
  shape: number;
  /** Within shape, the weight of compactness against smoothness, from 0 to 1. */
  compactness: number;
  /** What each band's values are multiplied by. */
  weights: number[];
}

export interface Regions {
  records: Float32Array;
  stride: number;
  colourWeight: number;
  compactWeight: number;
  smoothWeight: number;
}

const SIZE = 0;
const PERIMETER = 1;
const HETEROGENEITY = 2;
const LEFT = 3;
const RIGHT = 4;
const TOP = 5;
const BOTTOM = 6;

/** From here on, each band's mean and its sum of squared deviations, which single precision holds well. */
const BANDS = 8;

function addPixels({ records, stride }: Regions, { width, height, bands }: Image, labels: Int32Array): void {
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      const label = labels[pixel];
      const at = label * stride;
      const size = ++records[at + SIZE];
      const shared = +(column > 0 && labels[pixel - 1] === label) + +(row > 0 && labels[pixel - width] === label);
      records[at + PERIMETER] += 4 - 2 * shared;
      records[at + LEFT] = size === 1 ? column : Math.min(records[at + LEFT] | 0, column);
      records[at + RIGHT] = Math.max(records[at + RIGHT] | 0, column + 1);
      records[at + TOP] = size === 1 ? row : records[at + TOP];
      records[at + BOTTOM] = row + 1;
      const share = 1 / size;
      for (let band = 0, field = at + BANDS; band < bands.length; band++, field += 2) {
        const gap = bands[band][pixel] - records[field];
        records[field] += gap * share;
        records[field + 1] += gap * gap * (1 - share);
      }
    }
  }
}

/** Record 0 gathers the pixels with no data, and is never read. */
export function regionsOf(image: Image, { labels, count }: Segments, criterion: Criterion): Regions {
  const { shape, compactness, weights } = criterion;
  const stride = BANDS + 2 * weights.length;
  const records = new Float32Array((count + 1) * stride);
  const compactWeight = shape * compactness;
  const regions = { records, stride, colourWeight: 1 - shape, compactWeight, smoothWeight: shape - compactWeight };
  addPixels(regions, image, labels);
  for (let at = stride; at < records.length; at += stride) {
    let colour = 0;
    for (let band = 0, field = at + BANDS; band < weights.length; band++, field += 2) {
      records[field] *= weights[band];
      records[field + 1] *= weights[band] * weights[band];
      colour += Math.sqrt(records[at + SIZE] * records[field + 1]);
    }
    const box = 2 * (records[at + RIGHT] - records[at + LEFT] + records[at + BOTTOM] - records[at + TOP]);
    records[at + HETEROGENEITY] = heterogeneity(regions, colour, records[at + SIZE], records[at + PERIMETER], box);
  }
  return regions;
}

/** `colour` is the size times the sum of the bands' deviations, and `box` the perimeter of the bounding box. */
function heterogeneity(regions: Regions, colour: number, size: number, perimeter: number, box: number): number {
  const shape = perimeter * (regions.compactWeight * Math.sqrt(size) + (regions.smoothWeight * size) / box);
  return regions.colourWeight * colour + shape;
}

export function perimeterOf({ records, stride }: Regions, region: number): number {
  return records[region * stride + PERIMETER];
}

/** `Math.min` and `Math.max` must mind NaN and -0, which makes them several times slower on fractions. */
function span(records: Float32Array, one: number, other: number): number {
  const start = Math.min(records[one] | 0, records[other] | 0);
  return Math.max(records[one + 1] | 0, records[other + 1] | 0) - start;
}

/** The heterogeneity that merging two regions would add. `border` is the number of pixel sides that they share. */
export function mergeCost(regions: Regions, first: number, second: number, border: number): number {
  const { records, stride } = regions;
  const one = first * stride;
  const other = second * stride;
  const size = records[one + SIZE] + records[other + SIZE];
  const pairs = records[one + SIZE] * records[other + SIZE];
  let colour = 0;
  for (let band = BANDS; band < stride; band += 2) {
    const gap = records[one + band] - records[other + band];
    colour += Math.sqrt(size * (records[one + band + 1] + records[other + band + 1]) + gap * gap * pairs);
  }
  const perimeter = records[one + PERIMETER] + records[other + PERIMETER] - 2 * border;
  const box = 2 * (span(records, one + LEFT, other + LEFT) + span(records, one + TOP, other + TOP));
  return (
    heterogeneity(regions, colour, size, perimeter, box) - records[one + HETEROGENEITY] - records[other + HETEROGENEITY]
  );
}

/** Makes `first`, which is the earlier, the union of the two. `cost` is their `mergeCost`. */
export function mergeRegions(regions: Regions, first: number, second: number, border: number, cost: number): void {
  const { records, stride } = regions;
  const one = first * stride;
  const other = second * stride;
  const share = records[other + SIZE] / (records[one + SIZE] + records[other + SIZE]);
  for (let band = BANDS; band < stride; band += 2) {
    const gap = records[other + band] - records[one + band];
    records[one + band] += gap * share;
    records[one + band + 1] += records[other + band + 1] + gap * gap * share * records[one + SIZE];
  }
  records[one + SIZE] += records[other + SIZE];
  records[one + PERIMETER] += records[other + PERIMETER] - 2 * border;
  records[one + HETEROGENEITY] += records[other + HETEROGENEITY] + cost;
  records[one + LEFT] = Math.min(records[one + LEFT] | 0, records[other + LEFT] | 0);
  records[one + RIGHT] = Math.max(records[one + RIGHT] | 0, records[other + RIGHT] | 0);
  records[one + BOTTOM] = Math.max(records[one + BOTTOM] | 0, records[other + BOTTOM] | 0);
}
