import { SWIR_INDICES, type SwirIndex } from "../../raster/infrared.ts";
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import { MONTHS } from "./month.ts";
import { allocatePlanes, type TakePlane } from "./planes.ts";
import { layOutSeasons, QUEUE_WEEKS, queueStride, type Seasons } from "./state.ts";

/** The queue and the seasons keep the bands in bytes: a value × `NDVI_SCALE`, less this many bits. */
export const SWIR_SHIFT = 7;
export const NIR_SHIFT = 5;

/** Reflectance for each step of a stored near-infrared level. */
export const PER_NIR = 2 ** NIR_SHIFT / NDVI_SCALE;

export const NO_SWIR = -128;

/**
 * The short-wave baseline follows a fall only a little, so that a slow decline adds up instead of being learnt. NDVI's
 * follows it in full, because the weekly anomalies must average zero.
 */
const SWIR_FALL_SHARE = 0.3;

/** What a loss looked like, × `NDVI_SCALE`: means over its hits, in which the deepest count most. */
export interface Signatures {
  weight: Float32Array;
  ndviDrop: Int16Array;
  swirDrop: Int16Array;
  nirBefore: Int16Array;
  nirAfter: Int16Array;
}

/** What a tile remembers of the bands beyond NDVI. It has none until a week brings them. */
export interface InfraredMemory {
  bytes: Uint8Array;
  /** One value each: which of `SWIR_INDICES` is learnt, and by how many weeks it leads the other. */
  index: Uint8Array;
  lead: Uint8Array;
  seasons: Seasons;
  /** For each pixel and month of the year, its near-infrared level, and the one that goes with a held month. */
  nir: Uint8Array;
  heldNir: Uint8Array;
  /** Beside the queue's composites. */
  queuedSwir: Int8Array;
  queuedNir: Uint8Array;
  /** For each pixel, how often its index has lately dipped and come back by itself. */
  falseStarts: Float32Array;
  signatures: Signatures;
}

function layOut(pixels: number, take: TakePlane): Omit<InfraredMemory, "bytes"> {
  return {
    index: take(Uint8Array, 1),
    lead: take(Uint8Array, 1),
    seasons: layOutSeasons(pixels, take, SWIR_FALL_SHARE),
    nir: take(Uint8Array, pixels * MONTHS),
    heldNir: take(Uint8Array, pixels * MONTHS),
    queuedSwir: take(Int8Array, queueStride(pixels) * QUEUE_WEEKS).fill(NO_SWIR),
    queuedNir: take(Uint8Array, queueStride(pixels) * QUEUE_WEEKS),
    falseStarts: take(Float32Array),
    signatures: {
      weight: take(Float32Array),
      ndviDrop: take(Int16Array),
      swirDrop: take(Int16Array),
      nirBefore: take(Int16Array),
      nirAfter: take(Int16Array),
    },
  };
}

export function createInfraredMemory(pixels: number): InfraredMemory {
  const [planes, buffer] = allocatePlanes(pixels, (take) => layOut(pixels, take));
  return { bytes: new Uint8Array(buffer), ...planes };
}

export function indexOf(memory: InfraredMemory): SwirIndex {
  return SWIR_INDICES[memory.index[0]];
}

/** NDMI falls about this share as far as NBR does, over Quebec's fires, cuts and budworm damage. */
const NDMI_PER_NBR = 0.7;

export function asNbrDrop(memory: InfraredMemory, swirDrop: number): number {
  return indexOf(memory) === "nbr" ? swirDrop : swirDrop / NDMI_PER_NBR;
}

/** The reflectance of the short-wave band from which an index was made. */
export function swirReflectance(nir: number, index: number): number {
  return (nir * (1 - index)) / (1 + index);
}
