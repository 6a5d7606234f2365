import { type NdviPixels, NO_DATA } from "./ndvi.ts";

/** Each pixel's sum and count of clear observations. Whole numbers, so the order of observations cannot matter. */
export interface Stack {
  sums: Int32Array;
  counts: Int32Array;
}

export function emptyStack(pixelCount: number): Stack {
  return { sums: new Int32Array(pixelCount), counts: new Int32Array(pixelCount) };
}

export function clearStack({ sums, counts }: Stack): void {
  sums.fill(0);
  counts.fill(0);
}

export function addToStack({ sums, counts }: Stack, pixels: NdviPixels): void {
  for (let index = 0; index < pixels.length; index++) {
    if (pixels[index] !== NO_DATA) {
      sums[index] += pixels[index];
      counts[index]++;
    }
  }
}

/** Writes each pixel's mean. Halves round to even: a mean of two is a half every other time, and would drift up. */
export function meanOfStack({ sums, counts }: Stack, mean: NdviPixels): NdviPixels {
  for (let index = 0; index < mean.length; index++) {
    if (counts[index] === 0) {
      mean[index] = NO_DATA;
      continue;
    }
    const exact = sums[index] / counts[index];
    const rounded = Math.floor(exact + 0.5);
    mean[index] = rounded - exact === 0.5 ? rounded & ~1 : rounded;
  }
  return mean;
}

/** Turns `expected` into composite minus expected, where both have a value. */
export function subtractExpected(composite: NdviPixels, expected: NdviPixels): NdviPixels {
  for (let index = 0; index < expected.length; index++) {
    const known = composite[index] !== NO_DATA && expected[index] !== NO_DATA;
    expected[index] = known ? composite[index] - expected[index] : NO_DATA;
  }
  return expected;
}
