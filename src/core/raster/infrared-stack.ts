import { addToStack, clearStack, emptyStack, meanOfStack, type Stack } from "./composite.ts";
import type { Infrared, SwirIndex } from "./infrared.ts";

/** The infrared of several observations. The two indices are never averaged together: one NBR displaces all NDMI. */
export interface InfraredStack {
  observations: number;
  index: SwirIndex | undefined;
  swir: Stack;
  nir: Stack;
}

export function emptyInfraredStack(pixelCount: number): InfraredStack {
  return { observations: 0, index: undefined, swir: emptyStack(pixelCount), nir: emptyStack(pixelCount) };
}

export function addInfrared(stack: InfraredStack, { index, swir, nir }: Infrared): void {
  stack.observations++;
  addToStack(stack.nir, nir);
  if (index === "nbr" && stack.index === "ndmi") {
    clearStack(stack.swir);
    stack.index = index;
  }
  stack.index ??= index;
  if (index && index === stack.index) {
    addToStack(stack.swir, swir);
  }
}

/** Writes each pixel's means, and leaves the stack empty. Undefined if it was empty already. */
export function takeInfraredMean(stack: InfraredStack, mean: Infrared): Infrared | undefined {
  if (stack.observations === 0) {
    return undefined;
  }
  mean.index = stack.index;
  meanOfStack(stack.swir, mean.swir);
  meanOfStack(stack.nir, mean.nir);
  clearStack(stack.swir);
  clearStack(stack.nir);
  stack.observations = 0;
  stack.index = undefined;
  return mean;
}
