import { acquireBuffer, releaseBuffer } from "../../../core/buffer-pool.ts";
import { addToStack, emptyStack, meanOfStack, type Stack } from "../../../core/raster/composite.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { decodeTile } from "../../../core/raster/tile-codec.ts";
import { kernelDecode } from "../../../io/imagery/kernels.ts";
import { readSlices, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";

/** Both arrays are written over by the next composite, and after the last. */
export interface Composite {
  composite: NdviPixels;
  /** Absent for a single observation, which is its own composite. */
  stack?: Stack;
}

/** Reads a tile's observations in groups, such as weeks, and gives the composite of each. No group is empty. */
export async function* readComposites(
  store: TileStore,
  groups: Slice[][],
  pixelCount: number,
): AsyncGenerator<Composite> {
  const composite = new Int16Array(acquireBuffer(2 * pixelCount).buffer, 0, pixelCount);
  let stack: Stack | undefined;
  let group = 0;
  let read = 0;
  for await (const bytes of readSlices(store, groups.flat())) {
    if (!kernelDecode(bytes, composite)) {
      decodeTile(bytes, composite);
    }
    releaseBuffer(bytes);
    if (groups[group].length === 1) {
      group++;
      yield { composite };
      continue;
    }
    stack ??= emptyStack(pixelCount);
    addToStack(stack, composite);
    if (++read === groups[group].length) {
      yield { composite: meanOfStack(stack, composite), stack };
      stack.sums.fill(0);
      stack.counts.fill(0);
      group++;
      read = 0;
    }
  }
  releaseBuffer(composite);
}
