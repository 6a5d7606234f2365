import { emptyPixels, NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { WEEKS_PER_YEAR, type Week } from "../../week.ts";

export type Sensitivity = "low" | "normal" | "high";

/** No pixel has an expected value or an event until this many weeks after its first clear week. */
export const MIN_HISTORY_WEEKS: number = 48;

/** A checkpoint of another version is ignored. */
export const DETECTOR_VERSION: number = 1;

export interface PixelEvent {
  pixel: number;
  direction: "loss" | "gain";
  started: Week;
  confirmed?: Week;
  ended?: Week;
  outcome?: "recovered" | "new-normal";
  lastSeen: Week;
  observations: number;
  before: number;
  after: number;
  steadiness: number;
}

export interface History {
  ready: boolean;
  weeks: number;
  observations: number;
  /** In all, not in addition to `weeks`. */
  weeksNeeded: number;
  observationsNeeded: number;
}

export interface DetectorState {
  pixels: number;
  fields: Float32Array;
}

export interface WeekResult {
  expected: NdviPixels;
  spread: Int16Array;
  closed: PixelEvent[];
}

const MIN_OBSERVATIONS = 6;
const EVENT_WEEKS = 52;
const SEASONS = 6;
const [SEEN, FIRST, NOISE, COUNT, STARTED, CONFIRMED, LAST, BEFORE, AFTER, SEASON] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const LATEST = SEASON + SEASONS;
const STRIDE = LATEST + 1;
const LEAST_CHANGE = { low: 0.25, normal: 0.18, high: 0.12 };

export function createState(width: number, height: number): DetectorState {
  return { pixels: width * height, fields: new Float32Array(width * height * STRIDE) };
}

export function stateBytes(state: DetectorState): Uint8Array {
  return new Uint8Array(state.fields.slice().buffer);
}

export function restoreState(bytes: Uint8Array, width: number, height: number): DetectorState {
  const state = createState(width, height);
  new Uint8Array(state.fields.buffer).set(bytes);
  return state;
}

function eventAt(fields: Float32Array, pixel: number): PixelEvent {
  const at = pixel * STRIDE;
  const observations = fields[at + COUNT];
  return {
    pixel,
    direction: fields[at + AFTER] < fields[at + BEFORE] ? "loss" : "gain",
    started: fields[at + STARTED],
    confirmed: fields[at + CONFIRMED] || undefined,
    lastSeen: fields[at + LAST],
    observations,
    before: fields[at + BEFORE] / observations,
    after: fields[at + AFTER] / observations,
    steadiness: Math.max(0, 1 - fields[at + NOISE] / 0.15),
  };
}

export function advance(state: DetectorState, week: Week, composite: NdviPixels, sensitivity: Sensitivity): WeekResult {
  const { fields, pixels } = state;
  const result: WeekResult = { expected: emptyPixels(pixels), spread: new Int16Array(pixels), closed: [] };
  const season = SEASON + Math.floor(((((week / WEEKS_PER_YEAR) % 1) + 1) % 1) * SEASONS);
  for (let pixel = 0, at = 0; pixel < pixels; pixel++, at += STRIDE) {
    if (fields[at + COUNT] > 0 && week - fields[at + STARTED] >= EVENT_WEEKS) {
      if (fields[at + CONFIRMED]) {
        result.closed.push({ ...eventAt(fields, pixel), ended: week, outcome: "new-normal" });
        fields.fill(0, at + SEASON, at + LATEST);
      }
      fields.fill(0, at + COUNT, at + SEASON);
    }
    if (composite[pixel] === NO_DATA) {
      continue;
    }
    const value = composite[pixel] / NDVI_SCALE;
    fields[at + FIRST] = fields[at + SEEN] ? fields[at + FIRST] : week;
    const ready = week - fields[at + FIRST] >= MIN_HISTORY_WEEKS && fields[at + SEEN] >= MIN_OBSERVATIONS;
    const expected = fields[at + season] || value;
    fields[at + SEEN]++;
    fields[at + LATEST] = week;
    if (ready) {
      result.expected[pixel] = Math.round(expected * NDVI_SCALE);
      result.spread[pixel] = Math.round(Math.max(0.02, 1.25 * fields[at + NOISE]) * NDVI_SCALE);
    }
    if (ready && Math.abs(value - expected) > Math.max(LEAST_CHANGE[sensitivity], 3 * fields[at + NOISE])) {
      fields[at + STARTED] = fields[at + COUNT]++ ? fields[at + STARTED] : week;
      fields[at + CONFIRMED] ||= fields[at + COUNT] >= 3 ? week : 0;
      fields[at + LAST] = week;
      fields[at + BEFORE] += expected;
      fields[at + AFTER] += value;
      continue;
    }
    if (fields[at + CONFIRMED]) {
      result.closed.push({ ...eventAt(fields, pixel), ended: week, outcome: "recovered" });
    }
    fields.fill(0, at + COUNT, at + SEASON);
    fields[at + season] = expected + 0.25 * (value - expected);
    fields[at + NOISE] += 0.1 * (Math.abs(value - expected) - fields[at + NOISE]);
  }
  return result;
}

/** The provisional and confirmed events under way. */
export function openEvents(state: DetectorState): PixelEvent[] {
  const events: PixelEvent[] = [];
  for (let pixel = 0; pixel < state.pixels; pixel++) {
    if (state.fields[pixel * STRIDE + COUNT] >= 2) {
      events.push(eventAt(state.fields, pixel));
    }
  }
  return events;
}

/** No event reported in future can start before this week. */
export function earliestOnset(state: DetectorState, nextWeek: Week): Week {
  let earliest = nextWeek;
  for (let at = 0; at < state.fields.length; at += STRIDE) {
    earliest = state.fields[at + COUNT] ? Math.min(earliest, state.fields[at + STARTED]) : earliest;
  }
  return earliest;
}

export function history(state: DetectorState, pixel: number): History {
  const at = pixel * STRIDE;
  const observations = state.fields[at + SEEN];
  const weeks = observations ? state.fields[at + LATEST] - state.fields[at + FIRST] : 0;
  const ready = weeks >= MIN_HISTORY_WEEKS && observations > MIN_OBSERVATIONS;
  return { ready, weeks, observations, weeksNeeded: MIN_HISTORY_WEEKS, observationsNeeded: MIN_OBSERVATIONS + 1 };
}
