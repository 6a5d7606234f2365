/** What a loss looks like in the bands, from which its cause is told. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Signature } from "../cause.ts";
import type { InfraredState } from "./infrared.ts";
import type { Signatures } from "./infrared-state.ts";

/** Even a hit that looks like haze has some weight, for a loss may have no other kind. */
const LEAST_DEPTH = 0.01;

/** A hit with less than this share of the loss's depth shows what has grown since, and not what happened. */
const FADED_SHARE = 0.75;

export function isFading({ weight, swirDrop }: Signatures, pixel: number, hitDrop: number): boolean {
  return weight[pixel] > 0 && hitDrop * NDVI_SCALE < FADED_SHARE * swirDrop[pixel];
}

function moveTowards(means: Int16Array, pixel: number, value: number, share: number): void {
  means[pixel] += Math.round(share * (value * NDVI_SCALE - means[pixel]));
}

/**
 * Adds a hit, weighted by the square of its depth: a burn is best known while it is black, and a clearing once its
 * last trees are down. Haze counts against the depth, so that clouds do not colour it.
 */
export function addToSignature({ signatures }: InfraredState, pixel: number, hit: Signature): void {
  const depth = hit.swirDrop - Math.max(0, hit.ndviDrop - hit.swirDrop);
  const weight = Math.max(LEAST_DEPTH, depth) ** 2;
  signatures.weight[pixel] += weight;
  const share = weight / signatures.weight[pixel];
  moveTowards(signatures.ndviDrop, pixel, hit.ndviDrop, share);
  moveTowards(signatures.swirDrop, pixel, hit.swirDrop, share);
  moveTowards(signatures.nirBefore, pixel, hit.nirBefore, share);
  moveTowards(signatures.nirAfter, pixel, hit.nirAfter, share);
}

/** Undefined if none of its hits had the bands. */
export function signatureOf(signatures: Signatures, pixel: number): Signature | undefined {
  if (signatures.weight[pixel] === 0) {
    return undefined;
  }
  return {
    ndviDrop: signatures.ndviDrop[pixel] / NDVI_SCALE,
    swirDrop: signatures.swirDrop[pixel] / NDVI_SCALE,
    nirBefore: signatures.nirBefore[pixel] / NDVI_SCALE,
    nirAfter: signatures.nirAfter[pixel] / NDVI_SCALE,
  };
}
