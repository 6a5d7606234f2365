/** Why a pixel changed, from its own history, its tile's move and the bands. */
import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Cause, Signature } from "../cause.ts";
import { CAUSE_RULE, classifierOf } from "../cause-tree.ts";
import type { DetectorState } from "./detector-state.ts";
import { fieldAt, looksOpen } from "./field.ts";

export interface CauseInput {
  isLoss: boolean;
  hasRecovered: boolean;
  steadiness: number;
  signature: Signature | undefined;
}

/** A dry spell seldom lasts this long. */
const LASTING_WEEKS = 39;

/** Between a winter crop and a summer one, a field can lie bare for eleven months. A rotation shows within three years. */
const ROTATION_WEEKS = 156;

/** Water, snow and haze lower NDVI, and the short-wave index by less than this share as much. */
const LEAST_SWIR_SHARE = 0.5;

const causeByTree = classifierOf(CAUSE_RULE);

function causeInBands(signature: Signature | undefined): Cause {
  return signature && signature.swirDrop >= LEAST_SWIR_SHARE * signature.ndviDrop ? causeByTree(signature) : "unknown";
}

export function likelyCause(state: DetectorState, pixel: number, input: CauseInput): Cause {
  const { isLoss, hasRecovered, steadiness, signature } = input;
  const { hits, weatherHits, openHits, started, lastHitAfter, greenest } = state.events;
  const isLasting = !hasRecovered && lastHitAfter[pixel] >= LASTING_WEEKS;
  const isWeather = 2 * weatherHits[pixel] > hits[pixel] && !isLasting;
  const field = fieldAt(state, pixel, steadiness);
  if (field) {
    const isUnvarying = !field.rotates && started[pixel] - state.seen.first[pixel] >= ROTATION_WEEKS;
    const staysBare = isLoss && isLasting && isUnvarying && greenest[pixel] < field.halfGrown * NDVI_SCALE;
    return isWeather ? "weather" : staysBare ? causeInBands(signature) : "cropping";
  }
  // Fires come with droughts. Fields are asked about first, since wet, tilled soil is as dark as char.
  const inBands = causeInBands(signature);
  if (inBands === "burn") {
    return "burn";
  }
  if (isWeather) {
    return "weather";
  }
  if (!hasRecovered) {
    return inBands;
  }
  // Open ground that is soon itself again was mown, grazed or sown late.
  const isOpen = signature ? 2 * openHits[pixel] > hits[pixel] : looksOpen(state.seasons, pixel, steadiness);
  return isOpen ? "cropping" : inBands;
}
