/** An object's features, under the column names of Antunes's object-based classification. */
import { roundTo } from "../rounding.ts";
import type { Form } from "./form.ts";

/** The method's bands 1 to 4. */
export const METHOD_BANDS = ["blue", "green", "red", "nir"] as const;

const [BLUE, RED, NIR] = [1, 3, 4];

/** A figure that has no value, such as a ratio to 0, is null. */
export type Features = Record<string, number | null>;

/** What the features are measured on. */
export interface Spectra {
  /** Each band's number in the column names, and its values. */
  bands: { number: number; values: Float32Array }[];
  /** Whether numbers 1 to 4 stand for the method's bands, and not just for places in a file. */
  named: boolean;
  ndvi?: Float32Array;
}

const PER_BAND = ["mean", "minPixVal", "maxPixVal", "ratio"];
const OF_FORM = ["area", "angle", "compactness", "rectangle", "roundness"] as const;

/** Each band's number: the method's for its four, and from 5 up for any others. With none of the four, from 1 up. */
function numberBands(names: readonly string[]): { numbers: number[]; named: boolean } {
  const known = names.map((name) => (METHOD_BANDS as readonly string[]).indexOf(name) + 1);
  const named = known.some((number) => number > 0);
  let last = named ? METHOD_BANDS.length : 0;
  return { numbers: known.map((number) => number || ++last), named };
}

/** Each pixel's NDVI, or NaN where it would fall outside -1 to 1. */
function ndviOf(red: Float32Array, nir: Float32Array): Float32Array {
  const ndvi = new Float32Array(red.length);
  for (let pixel = 0; pixel < ndvi.length; pixel++) {
    const usable = red[pixel] >= 0 && nir[pixel] >= 0;
    ndvi[pixel] = usable ? (nir[pixel] - red[pixel]) / (nir[pixel] + red[pixel]) : Number.NaN;
  }
  return ndvi;
}

/** NDVI comes from the bands named `red` and `nir`, unless it is given. */
export function spectraOf(names: string[], values: Float32Array[], ndvi?: Float32Array): Spectra {
  const { numbers, named } = numberBands(names);
  const red = values[names.indexOf("red")];
  const nir = values[names.indexOf("nir")];
  return {
    bands: numbers.map((number, at) => ({ number, values: values[at] })),
    named,
    ndvi: ndvi ?? (red && nir && ndviOf(red, nir)),
  };
}

/** The features of an image with bands of these names, in the published order. */
export function featureColumns(names: readonly string[]): string[] {
  const numbers = numberBands(names).numbers.sort((one, other) => one - other);
  const withNir = (name: string, column: string): string[] =>
    names.includes(name) && names.includes("nir") ? [column] : [];
  return [
    ...PER_BAND.flatMap((name) => numbers.map((number) => `${name}${number}`)),
    ...(names.length > 0 ? ["brightness"] : []),
    ...withNir("blue", "bandDiv41"),
    ...withNir("red", "bandDiv43"),
    ...OF_FORM,
    ...withNir("red", "ndvi"),
  ];
}

/** Over the pixels that have a value. */
function summarise(values: Float32Array, runs: number[]): { mean: number; least: number; most: number } {
  let sum = 0;
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let at = 0; at < runs.length; at += 2) {
    for (let pixel = runs[at], end = pixel + runs[at + 1]; pixel < end; pixel++) {
      const value = values[pixel];
      if (!Number.isNaN(value)) {
        sum += value;
        count++;
        least = Math.min(least, value);
        most = Math.max(most, value);
      }
    }
  }
  return { mean: sum / count, least, most };
}

/** Six digits are more than any sensor resolves, and hide the noise of single precision. */
function tidy(value: number): number | null {
  if (!Number.isFinite(value)) {
    return null;
  }
  return Number.isInteger(value) ? value + 0 : roundTo(value, Math.max(0, 5 - Math.floor(Math.log10(Math.abs(value)))));
}

/** The features for the bands that there are. `runs` are the object's pixels, as pairs of first index and length. */
export function featuresOf({ bands, named, ndvi }: Spectra, runs: number[], form: Form): Features {
  const features: Features = {};
  const summaries = bands.map(({ number, values }) => ({ number, ...summarise(values, runs) }));
  const main = summaries.filter(({ number }) => !named || number <= METHOD_BANDS.length);
  const sum = main.reduce((total, { mean }) => total + mean, 0);
  for (const { number, mean, least, most } of summaries) {
    features[`mean${number}`] = tidy(mean);
    features[`minPixVal${number}`] = tidy(least);
    features[`maxPixVal${number}`] = tidy(most);
    features[`ratio${number}`] = tidy(mean / sum);
  }
  if (main.length > 0) {
    features.brightness = tidy(sum / main.length);
  }
  const nir = named && main.find(({ number }) => number === NIR);
  for (const { number, mean } of main) {
    if (nir && (number === BLUE || number === RED)) {
      features[`bandDiv${NIR}${number}`] = tidy(nir.mean / mean);
    }
  }
  for (const name of OF_FORM) {
    features[name] = tidy(form[name]);
  }
  if (ndvi) {
    features.ndvi = tidy(summarise(ndvi, runs).mean);
  }
  return features;
}
