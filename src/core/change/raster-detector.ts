import { InputError } from "../errors.ts";
import type { Infrared } from "../raster/infrared.ts";
import { emptyPixels, NDVI_SCALE, type NdviPixels, NO_DATA } from "../raster/ndvi.ts";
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
import { indexFrom } from "./series-weeks.ts";

export interface RasterDetectorOptions {
  width: number;
  height: number;
  /** `normal` unless given. */
  sensitivity?: Sensitivity;
  /** What `save` gave, in the same release of Leafwatch. */
  saved?: Uint8Array;
}

/** Surface reflectance from 0 to 1, row by row, with NaN where a band is missing. */
export type RasterBands = Partial<Record<"red" | "nir" | "swir1" | "swir2", ArrayLike<number>>>;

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

function infraredOf(composite: NdviPixels, bands: RasterBands): Infrared | undefined {
  for (const [name, band] of Object.entries(bands)) {
    if (band && band.length !== composite.length) {
      throw new InputError(
        `The band ${name} has ${band.length} pixels, and NDVI ${composite.length}. Put them on one grid.`,
      );
    }
  }
  const swir = bands.swir2 ?? bands.swir1;
  if (!swir) {
    return undefined;
  }
  const infrared: Infrared = {
    index: bands.swir2 ? "nbr" : "ndmi",
    swir: emptyPixels(swir.length),
    nir: emptyPixels(swir.length),
  };
  for (let pixel = 0; pixel < composite.length; pixel++) {
    const seen = { ndvi: composite[pixel] / NDVI_SCALE, red: bands.red?.[pixel], nir: bands.nir?.[pixel] };
    const values = composite[pixel] === NO_DATA ? undefined : indexFrom(seen, swir[pixel]);
    if (values) {
      infrared.swir[pixel] = Math.round(values.swir * NDVI_SCALE);
      infrared.nir[pixel] = Math.round(values.nir * NDVI_SCALE);
    }
  }
  return infrared;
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
  addWeek(week: Week, ndvi: ArrayLike<number>, bands: RasterBands = {}): RasterWeek {
    const composite = Int16Array.from(ndvi, toWhole);
    const { expected, closed } = advance(this.#state, week, composite, this.#sensitivity, infraredOf(composite, bands));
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
