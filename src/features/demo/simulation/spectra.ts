import { mix } from "./noise.ts";

/**
 * Surface reflectance in blue, green, red, near infrared, and short-wave infrared at 1.6 and 2.2 µm. The values in this
 * file are typical ones, not measurements.
 */
export type Spectrum = readonly [number, number, number, number, number, number];

export const BANDS = 6;

/** How a surface looks on ascending days of the year. It changes evenly between them, and across New Year. */
export type Calendar = readonly (readonly [number, Spectrum])[];

export const DAYS_PER_YEAR = 365.2425;

export const PARCHED: Spectrum = [0.07, 0.105, 0.13, 0.27, 0.34, 0.21];
export const WILTED: Spectrum = [0.03, 0.052, 0.052, 0.22, 0.18, 0.095];

const BARE_TREES: Spectrum = [0.034, 0.047, 0.056, 0.165, 0.195, 0.115];
const SOIL: Spectrum = [0.058, 0.094, 0.116, 0.19, 0.27, 0.225];
const STUBBLE: Spectrum = [0.095, 0.138, 0.172, 0.28, 0.39, 0.28];
const RIPE: Spectrum = [0.066, 0.12, 0.155, 0.32, 0.28, 0.17];
const SHOOTS: Spectrum = [0.048, 0.082, 0.076, 0.26, 0.22, 0.145];
const FULL_CROP: Spectrum = [0.022, 0.056, 0.027, 0.46, 0.16, 0.072];
const IN_FLOWER: Spectrum = [0.035, 0.15, 0.13, 0.5, 0.15, 0.07];
const WINTER_GRASS: Spectrum = [0.038, 0.068, 0.058, 0.28, 0.215, 0.115];

export function calendar(looks: Record<number, Spectrum>): Calendar {
  return Object.entries(looks).map(([day, spectrum]) => [Number(day), spectrum]);
}

export const CALENDARS = {
  conifer: calendar({
    30: [0.016, 0.028, 0.023, 0.175, 0.07, 0.033],
    110: [0.017, 0.031, 0.025, 0.19, 0.092, 0.043],
    185: [0.016, 0.035, 0.024, 0.215, 0.098, 0.043],
    280: [0.015, 0.029, 0.022, 0.2, 0.08, 0.035],
  }),
  broadleaf: calendar({
    92: BARE_TREES,
    128: [0.026, 0.066, 0.034, 0.37, 0.18, 0.082],
    165: [0.02, 0.049, 0.023, 0.41, 0.175, 0.07],
    258: [0.02, 0.043, 0.025, 0.34, 0.155, 0.062],
    298: [0.03, 0.064, 0.072, 0.26, 0.175, 0.088],
    330: BARE_TREES,
  }),
  pasture: calendar({
    50: WINTER_GRASS,
    125: [0.029, 0.073, 0.039, 0.43, 0.195, 0.088],
    220: [0.04, 0.08, 0.06, 0.35, 0.25, 0.125],
    285: [0.033, 0.07, 0.046, 0.35, 0.21, 0.1],
    345: WINTER_GRASS,
  }),
  water: calendar({ 30: [0.034, 0.04, 0.026, 0.016, 0.007, 0.005], 210: [0.03, 0.034, 0.016, 0.012, 0.006, 0.004] }),
  village: calendar({ 0: [0.115, 0.135, 0.165, 0.22, 0.255, 0.22] }),
  road: calendar({ 0: [0.13, 0.145, 0.155, 0.2, 0.23, 0.205] }),
};

/** A crop is listed once for each share of the fields that it takes. */
const WHEAT = calendar({ 45: SHOOTS, 110: FULL_CROP, 155: FULL_CROP, 192: RIPE, 210: STUBBLE, 265: SOIL, 305: SOIL });
const BARLEY = calendar({ 88: SOIL, 145: FULL_CROP, 168: FULL_CROP, 205: RIPE, 225: STUBBLE, 290: SOIL });
const MAIZE = calendar({ 135: SOIL, 165: SHOOTS, 200: FULL_CROP, 240: FULL_CROP, 275: RIPE, 295: SOIL });
const RAPE = calendar({ 45: SHOOTS, 88: FULL_CROP, 112: IN_FLOWER, 145: FULL_CROP, 188: RIPE, 245: SOIL, 310: SHOOTS });
export const CROPS = [WHEAT, WHEAT, WHEAT, BARLEY, MAIZE, MAIZE, RAPE];

export function spectrumOf(band: (index: number) => number): Spectrum {
  return [band(0), band(1), band(2), band(3), band(4), band(5)];
}

export function blend(from: Spectrum, to: Spectrum, share: number): Spectrum {
  return spectrumOf((band) => mix(from[band], to[band], share));
}

export function spectrumOn(looks: Calendar, dayOfYear: number): Spectrum {
  const day = (dayOfYear + DAYS_PER_YEAR) % DAYS_PER_YEAR;
  const next = Math.max(
    0,
    looks.findIndex(([start]) => start > day),
  );
  const [start, from] = looks[(next + looks.length - 1) % looks.length];
  const [end, to] = looks[next];
  const since = (later: number): number => (later - start + DAYS_PER_YEAR) % DAYS_PER_YEAR;
  return looks.length === 1 ? from : blend(from, to, since(day) / since(end));
}
