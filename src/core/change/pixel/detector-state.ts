import { type CloudForecast, createCloudForecast } from "./cloud.ts";
import { createExpectation, type Expectation } from "./expectation.ts";
import { createForecast, type Forecast } from "./forecast.ts";
import { createInfraredState, type InfraredState } from "./infrared.ts";
import { LEAST_TILE_PIXELS } from "./neighbours.ts";
import { createMemory, type Memory } from "./state.ts";
import { TUNING, type Tuning } from "./tuning.ts";

/** A tile's memory, and the arrays that are worked out from it each month or week and so are not saved. */
export interface DetectorState extends Memory {
  width: number;
  tuning: Tuning;
  /** Whether its pixels lie side by side on the ground, and are enough to speak for each other. */
  hasNeighbours: boolean;
  /** Undefined until a week brings a short-wave index. */
  infrared: InfraredState | undefined;
  forecast: Forecast;
  cloudForecast: CloudForecast;
  expectation: Expectation;
  losingNeighbours: Uint8Array;
}

export function createState(width: number, height: number): DetectorState {
  const pixels = width * height;
  // An object that begins with a spread gets a shape of its own in V8, and every loop that reads it is then slow.
  return {
    width,
    ...createMemory(pixels),
    tuning: TUNING,
    hasNeighbours: pixels >= LEAST_TILE_PIXELS,
    infrared: undefined,
    forecast: createForecast(pixels),
    cloudForecast: createCloudForecast(pixels),
    expectation: createExpectation(pixels),
    losingNeighbours: new Uint8Array(pixels),
  };
}

/** A copy, from which `restoreState` carries on exactly as the state itself would. */
export function stateBytes({ bytes, infrared }: DetectorState): Uint8Array {
  const copy = new Uint8Array(bytes.length + (infrared?.bytes.length ?? 0));
  copy.set(bytes);
  copy.set(infrared?.bytes ?? [], bytes.length);
  return copy;
}

export function restoreState(bytes: Uint8Array, width: number, height: number): DetectorState {
  const state = createState(width, height);
  const own = state.bytes.length;
  state.infrared = bytes.length > own ? createInfraredState(state.pixels) : undefined;
  if (bytes.length !== own + (state.infrared?.bytes.length ?? 0)) {
    throw new RangeError(`A detector's state for ${width} × ${height} pixels cannot have ${bytes.length} bytes.`);
  }
  state.bytes.set(bytes.subarray(0, own));
  state.infrared?.bytes.set(bytes.subarray(own));
  return state;
}
