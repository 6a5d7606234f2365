import { InputError } from "../errors.ts";
import { NDVI_SCALE, NO_DATA } from "../raster/ndvi.ts";
import type { Week } from "../week.ts";
import {
  advance,
  createState,
  type DetectorState,
  openEvents,
  type PixelEvent,
  restoreState,
  type Sensitivity,
  stateBytes,
} from "./pixel/detector.ts";

export interface RasterDetectorOptions {
  width: number;
  height: number;
  /** `normal` unless given. */
  sensitivity?: Sensitivity;
  /** What `save` gave, in the same release of Leafwatch. */
  saved?: Uint8Array;
}

export interface RasterWeek {
  /** Each clear pixel's expected NDVI, or NaN while its history is too short. */
  expected: Float32Array;
  /** The confirmed events that ended in this week. */
  ended: PixelEvent[];
}

function toWhole(ndvi: number, pixel: number): number {
  if (Math.abs(ndvi) > 1) {
    throw new InputError(
      `Pixel ${pixel} has NDVI ${ndvi}. Scale it to between -1 and 1, and give NaN for cloud or fill.`,
    );
  }
  return Number.isNaN(ndvi) ? NO_DATA : Math.round(ndvi * NDVI_SCALE);
}

/** The streaming detector for programs: plain NDVI in and out, with the state's layout kept private. */
export class RasterDetector {
  readonly #state: DetectorState;
  readonly #sensitivity: Sensitivity;

  constructor({ width, height, sensitivity = "normal", saved }: RasterDetectorOptions) {
    this.#state = saved ? restoreState(saved, width, height) : createState(width, height);
    this.#sensitivity = sensitivity;
  }

  /** Takes a week's NDVI row by row, with NaN where it was not clear. Weeks must ascend, and may be skipped. */
  addWeek(week: Week, ndvi: ArrayLike<number>): RasterWeek {
    const { expected, closed } = advance(this.#state, week, Int16Array.from(ndvi, toWhole), this.#sensitivity);
    return {
      expected: Float32Array.from(expected, (value) => (value === NO_DATA ? Number.NaN : value / NDVI_SCALE)),
      ended: closed,
    };
  }

  /** The provisional and confirmed events under way, in pixel order. */
  openEvents(): PixelEvent[] {
    return openEvents(this.#state);
  }

  save(): Uint8Array {
    return stateBytes(this.#state);
  }
}
