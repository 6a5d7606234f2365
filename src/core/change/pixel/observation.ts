import type { Infrared } from "../../raster/infrared.ts";
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { clamp } from "../../rounding.ts";
import type { Week } from "../../week.ts";
import { positivePart } from "./branchless.ts";
import type { DetectorState } from "./detector-state.ts";
import { adaptedThreshold } from "./false-starts.ts";
import { asNbrDrop } from "./infrared-state.ts";
import { isWithinLastChange } from "./learning.ts";
import { countLosingNeighbours, tileShiftOf } from "./neighbours.ts";
import { GAIN } from "./state.ts";
import type { Tuning } from "./tuning.ts";
import { isOpenGround, isWeather, MOST_FOREST_DROP } from "./weather.ts";

export type Sensitivity = "low" | "normal" | "high";

/** One week of a tile. */
export interface Scene {
  week: Week;
  composite: NdviPixels;
  /** Undefined unless they hold the index that the tile has learnt. */
  bands: Infrared | undefined;
  /** What the sensitivity multiplies thresholds by. */
  factor: number;
  /** How far the tile's median pixel dropped: in NDVI, and by `jointDrop`. Negative for a rise. */
  tileDrop: number;
  tileJointDrop: number;
}

/** One pixel in one week. A single record is filled again for each pixel, so that the loop allocates nothing. */
export interface Observation {
  pixel: number;
  /** Both × `NDVI_SCALE`. */
  value: number;
  baseline: number;
  /** Baseline minus observed. The second is 0 unless `hasSwir`. */
  ndviDrop: number;
  swirDrop: number;
  hasSwir: boolean;
  /** How far it went each way, in thresholds. Past 1 is a hit. */
  loss: number;
  gain: number;
  /** These two are set only for a hit. Only the bands can show open ground. */
  isOpenGround: boolean;
  isWeather: boolean;
}

const THRESHOLD_FACTOR: Record<Sensitivity, number> = { low: 1.5, normal: 1, high: 0.75 };

/** Each neighbour with a fresh loss takes this share off the threshold, and off the evidence needed: a third in all. */
export const RELIEF_PER_NEIGHBOUR: number = 1 / 24;

/** An early or wet season is the commonest departure and the least worth an alert, so a gain must be large. */
export const LEAST_GAIN = 0.05;
const LEAST_GAIN_OF_BASELINE = 0.0625;
export const GAIN_DEVIATIONS = 2.5;

/** Haze and drought move a whole tile's NDVI by about this much at most. A burn that fills the tile moves it further. */
const LARGEST_ALLOWANCE = 0.1;

/** Melting snow and falling floods lower the short-wave index too, and raise NDVI by more than this. */
const MOST_GREENING = 0.1;

const PER_NDVI = 1 / NDVI_SCALE;

/** Both indices fall when cover is lost. Haze shows as NDVI falling further, and so counts for less. */
export function jointDrop(ndviDrop: number, swirDrop: number, { ndviShare, hazeShare }: Tuning): number {
  return swirDrop + ndviShare * ndviDrop - hazeShare * positivePart(ndviDrop - swirDrop);
}

/** Also counts each pixel's losing neighbours. The week's expectation must have been made. */
export function createScene(
  state: DetectorState,
  week: Week,
  composite: NdviPixels,
  bands: Infrared | undefined,
  sensitivity: Sensitivity,
): Scene {
  const scene = { week, composite, bands, factor: THRESHOLD_FACTOR[sensitivity], tileDrop: 0, tileJointDrop: 0 };
  if (state.hasNeighbours) {
    countLosingNeighbours(state.events, state.width, week, state.losingNeighbours);
    scene.tileDrop = -tileShiftOf(composite, state.expectation.baseline);
    const swirDrop = bands && state.infrared ? -tileShiftOf(bands.swir, state.infrared.baseline) : 0;
    scene.tileJointDrop = jointDrop(scene.tileDrop, swirDrop, state.tuning);
  }
  return scene;
}

export function createObservation(): Observation {
  const unset = Number.NaN;
  return {
    pixel: 0,
    value: 0,
    baseline: 0,
    ndviDrop: unset,
    swirDrop: unset,
    hasSwir: false,
    loss: unset,
    gain: unset,
    isOpenGround: false,
    isWeather: false,
  };
}

/** A pixel's move in thresholds. If the tile moved the same way, it must go that much further, up to `largest`. */
function depthOf(move: number, threshold: number, tileMove: number, largest: number): number {
  return move / (threshold + clamp(tileMove, 0, largest));
}

function gainThresholdOf(baseline: number, noise: number): number {
  const least = LEAST_GAIN + LEAST_GAIN_OF_BASELINE * Math.max(0, baseline) * PER_NDVI;
  const usual = GAIN_DEVIATIONS * noise;
  return Math.sqrt(least * least + usual * usual);
}

/** Measures a clear pixel that has a baseline. */
export function measure(state: DetectorState, scene: Scene, pixel: number, into: Observation): void {
  const { infrared, tuning } = state;
  const value = scene.composite[pixel];
  const baseline = state.expectation.baseline[pixel];
  const ndviDrop = (baseline - value) * PER_NDVI;
  let drop = ndviDrop;
  let threshold = state.forecast.threshold[pixel];
  let tileDrop = scene.tileDrop;
  let largest = LARGEST_ALLOWANCE;
  into.hasSwir = false;
  into.swirDrop = 0;
  if (infrared && scene.bands && infrared.baseline[pixel] !== NO_DATA) {
    into.hasSwir = true;
    into.swirDrop = (infrared.baseline[pixel] - scene.bands.swir[pixel]) * PER_NDVI;
    drop = jointDrop(ndviDrop, into.swirDrop, tuning);
    threshold = adaptedThreshold(infrared, pixel, tuning);
    tileDrop = scene.tileJointDrop;
    largest = jointDrop(LARGEST_ALLOWANCE, LARGEST_ALLOWANCE, tuning);
  }
  threshold *= scene.factor * (1 - RELIEF_PER_NEIGHBOUR * state.losingNeighbours[pixel]);
  into.pixel = pixel;
  into.value = value;
  into.baseline = baseline;
  into.ndviDrop = ndviDrop;
  into.loss = depthOf(drop, threshold, tileDrop, largest);
  if (into.loss > 1 && (-ndviDrop >= MOST_GREENING || isWithinLastChange(state.seasons, pixel, value))) {
    into.loss = 1;
  }
  // How far a drop is from a gain matters only as evidence against one.
  const mayGain = ndviDrop < 0 || state.events.direction[pixel] === GAIN;
  const gainThreshold = mayGain ? scene.factor * gainThresholdOf(baseline, state.forecast.noise[pixel]) : 1;
  into.gain = mayGain ? depthOf(-ndviDrop, gainThreshold, -scene.tileDrop, LARGEST_ALLOWANCE) : 0;
  if (into.loss <= 1 && into.gain <= 1) {
    return;
  }
  into.isOpenGround = into.hasSwir && infrared !== undefined && isOpenGround(infrared, pixel);
  if (into.loss > 1) {
    const isTooDeep = !into.isOpenGround && infrared && asNbrDrop(infrared, into.swirDrop) > MOST_FOREST_DROP;
    into.isWeather = !isTooDeep && isWeather({ own: drop, threshold, tile: tileDrop, largest }, into.isOpenGround);
  } else {
    const move = { own: -ndviDrop, threshold: gainThreshold, tile: -scene.tileDrop, largest: LARGEST_ALLOWANCE };
    into.isWeather = isWeather(move, into.isOpenGround);
  }
}
