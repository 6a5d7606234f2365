import { acquireBuffer, releaseBuffer } from "../../../core/buffer-pool.ts";
import { addToStack, clearStack, emptyStack, meanOfStack, type Stack } from "../../../core/raster/composite.ts";
import type { Infrared } from "../../../core/raster/infrared.ts";
import { decodeInfrared } from "../../../core/raster/infrared-codec.ts";
import {
  addInfrared,
  emptyInfraredStack,
  type InfraredStack,
  takeInfraredMean,
} from "../../../core/raster/infrared-stack.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { decodeTile, runsOfTile } from "../../../core/raster/tile-codec.ts";
import { kernelDecode, kernelSpread } from "../../../io/imagery/kernels.ts";
import { readSlices, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";

/** Where an observation is stored. */
export interface ObservationSlices {
  slice: Slice;
  infrared?: Slice | null;
}

/** All its arrays are written over by the next composite, and after the last. */
export interface Composite {
  composite: NdviPixels;
  /** Absent for a single observation, which is its own composite. */
  stack?: Stack;
  /** The mean over the observations that have it. Absent if none has, or if it was not asked for. */
  infrared?: Infrared;
}

function pooledPixels(pixelCount: number): Int16Array {
  return new Int16Array(acquireBuffer(2 * pixelCount).buffer, 0, pixelCount);
}

/** Its arrays are from the buffer pool, and hold nothing of use yet. */
export function emptyInfrared(pixelCount: number): Infrared {
  return { index: undefined, swir: pooledPixels(pixelCount), nir: pooledPixels(pixelCount) };
}

export function releaseInfrared({ swir, nir }: Infrared): void {
  releaseBuffer(swir);
  releaseBuffer(nir);
}

/** Reads a tile's observations in groups, such as weeks, and gives the composite of each. No group is empty. */
export async function* readComposites(
  store: TileStore,
  groups: ObservationSlices[][],
  pixelCount: number,
  wanted: { infrared?: boolean } = {},
): AsyncGenerator<Composite> {
  const slicesOf = ({ slice, infrared }: ObservationSlices): Slice[] =>
    wanted.infrared && infrared ? [slice, infrared] : [slice];
  const records = readSlices(store, groups.flat().flatMap(slicesOf));
  const nextRecord = async (): Promise<Uint8Array> => (await records.next()).value as Uint8Array;
  const composite = pooledPixels(pixelCount);
  let infrared: Infrared | undefined;

  /** Decodes the next observation into `composite`, and gives its infrared. */
  const decodeNext = async (observation: ObservationSlices): Promise<Infrared | undefined> => {
    const bytes = await nextRecord();
    if (!kernelDecode(bytes, composite)) {
      decodeTile(bytes, composite);
    }
    const clear = wanted.infrared && observation.infrared ? runsOfTile(bytes) : undefined;
    releaseBuffer(bytes);
    if (!clear) {
      return undefined;
    }
    const codes = await nextRecord();
    infrared ??= emptyInfrared(pixelCount);
    decodeInfrared(codes, clear, infrared, kernelSpread);
    releaseBuffer(codes);
    return infrared;
  };

  let stack: Stack | undefined;
  let infraredStack: InfraredStack | undefined;
  for (const group of groups) {
    if (group.length === 1) {
      yield { composite, infrared: await decodeNext(group[0]) };
      continue;
    }
    stack ??= emptyStack(pixelCount);
    for (const observation of group) {
      const seen = await decodeNext(observation);
      addToStack(stack, composite);
      if (seen) {
        infraredStack ??= emptyInfraredStack(pixelCount);
        addInfrared(infraredStack, seen);
      }
    }
    const mean = infraredStack && infrared && takeInfraredMean(infraredStack, infrared);
    yield { composite: meanOfStack(stack, composite), stack, infrared: mean };
    clearStack(stack);
  }
  releaseBuffer(composite);
  if (infrared) {
    releaseInfrared(infrared);
  }
}
