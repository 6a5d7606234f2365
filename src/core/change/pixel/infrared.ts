/** Takes in a week's short-wave index and near infrared, and says what the index should have been. */
import { type Infrared, SWIR_INDICES, type SwirIndex } from "../../raster/infrared.ts";
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { createForecast, type Forecast } from "./forecast.ts";
import {
  createInfraredMemory,
  type InfraredMemory,
  indexOf,
  NIR_SHIFT,
  NO_SWIR,
  SWIR_SHIFT,
} from "./infrared-state.ts";
import { timeInMonth } from "./month.ts";
import { type Queue, queueStride } from "./state.ts";

/** The memory, and what follows from it for the month and week at hand. */
export interface InfraredState extends InfraredMemory {
  forecast: Forecast;
  usualNir: Float32Array;
  /** The index under a clear sky, × `NDVI_SCALE`. `NO_DATA` where this week lacks it, or its season is not known. */
  baseline: Int16Array;
}

/** An index that has been learnt outlasts this many weeks in a row that bring only the other. */
const LARGEST_LEAD = 20;

const HALF_SWIR_STEP = 1 << (SWIR_SHIFT - 1);
const HALF_NIR_STEP = 1 << (NIR_SHIFT - 1);
const LARGEST_BYTE = 255;
const MISSING = NO_DATA;
const SCALE = NDVI_SCALE;
const SWIR_BITS = SWIR_SHIFT;
const NIR_BITS = NIR_SHIFT;

export function createInfraredState(pixels: number): InfraredState {
  return {
    forecast: createForecast(pixels),
    ...createInfraredMemory(pixels),
    usualNir: new Float32Array(pixels),
    baseline: new Int16Array(pixels),
  };
}

/**
 * The state to go on with in a week that brings `index`. NBR and NDMI cannot share a baseline, so a tile keeps to the
 * one that it has, and starts afresh with the other only when that has become the commoner.
 */
export function followIndex(state: InfraredState | undefined, index: SwirIndex, pixels: number): InfraredState {
  if (state && (indexOf(state) === index || state.lead[0] > 0)) {
    state.lead[0] = Math.min(LARGEST_LEAD, state.lead[0] + (indexOf(state) === index ? 1 : -1));
    return state;
  }
  const fresh = createInfraredState(pixels);
  fresh.index[0] = SWIR_INDICES.indexOf(index);
  return fresh;
}

/** Queues the bands beside the composite that is about to be queued, and fills `baseline`. */
export function takeInfrared(
  state: InfraredState,
  queue: Queue,
  week: Week,
  composite: NdviPixels,
  bands?: Infrared,
): void {
  const { queuedSwir, queuedNir, baseline } = state;
  const start = queue.length[0] * queueStride(composite.length);
  queuedSwir.fill(NO_SWIR, start, start + composite.length);
  baseline.fill(NO_DATA);
  if (!bands) {
    return;
  }
  const { level, slope, bend, noise } = state.forecast;
  const { swir, nir } = bands;
  const time = timeInMonth(week);
  for (let pixel = 0; pixel < composite.length; pixel++) {
    if (composite[pixel] === MISSING || swir[pixel] === MISSING || nir[pixel] === MISSING) {
      continue;
    }
    queuedSwir[start + pixel] = (swir[pixel] + HALF_SWIR_STEP) >> SWIR_BITS;
    queuedNir[start + pixel] = Math.min(LARGEST_BYTE, (nir[pixel] + HALF_NIR_STEP) >> NIR_BITS);
    if (noise[pixel] > 0) {
      const curve = level[pixel] + time * (slope[pixel] + time * bend[pixel]);
      baseline[pixel] = Math.floor(Math.min(1, Math.max(-1, curve)) * SCALE + 0.5);
    }
  }
}
