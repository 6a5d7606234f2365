import { dayFromNumber, dayNumber } from "../../src/core/week.ts";
import { normal, type Random, uniform } from "./random.ts";
import type { LabelledSeries } from "./score.ts";

interface Landscape {
  /** NDVI out of season, and of the bare ground that a change uncovers. */
  dormant: number;
  bare: number;
  /** Each season's first and last day of the year, and how far NDVI rises in it. */
  seasons: [start: number, end: number, rise: number][];
  /** Standard deviations from year to year: of the season's dates in days, and of its rise as a share. */
  timing: number;
  vigour: number;
  /** Nothing is clear before the first day of the year or after the second. */
  snowFree?: [number, number];
}

export const LANDSCAPES: Record<string, Landscape> = {
  evergreen: { dormant: 0.78, bare: 0.25, seasons: [[110, 300, 0.08]], timing: 10, vigour: 0.3 },
  deciduous: { dormant: 0.42, bare: 0.2, seasons: [[125, 285, 0.45]], timing: 7, vigour: 0.04, snowFree: [85, 325] },
  savanna: { dormant: 0.35, bare: 0.15, seasons: [[90, 270, 0.35]], timing: 14, vigour: 0.12 },
  dryland: { dormant: 0.2, bare: 0.06, seasons: [[180, 280, 0.13]], timing: 14, vigour: 0.3 },
  "double crop": {
    dormant: 0.25,
    bare: 0.15,
    seasons: [
      [60, 150, 0.55],
      [200, 290, 0.5],
    ],
    timing: 8,
    vigour: 0.08,
  },
};

interface Sensor {
  days: number;
  /** The shares of acquisitions that are masked, and of the rest that hold a cloud which the mask missed. */
  masked: number;
  missed: number;
  noise: number;
  /** The correlation of the noise from one acquisition to the next. */
  memory: number;
}

export const SENSORS: Record<string, Sensor> = {
  weekly: { days: 7, masked: 0.05, missed: 0.01, noise: 0.02, memory: 0.8 },
  "16-day": { days: 16, masked: 0.1, missed: 0.05, noise: 0.025, memory: 0.3 },
  cloudy: { days: 8, masked: 0.65, missed: 0.12, noise: 0.025, memory: 0 },
};

const START = dayNumber("2010-01-01");
const YEAR = 365.25;
const YEARS = 6;
const UNSCORED_YEARS = 3;

/** The days over which a season turns green or fades. */
const TURNING_DAYS = 10;

function ramp(days: number): number {
  return 1 / (1 + Math.exp(-days / TURNING_DAYS));
}

function simulateCover(landscape: Landscape, random: Random): (day: number) => number {
  const offset = uniform(random, -0.1, 0.1) * landscape.dormant;
  const seasons = Array.from({ length: YEARS }).flatMap((_, year) =>
    landscape.seasons.map(([start, end, rise]) => ({
      start: year * YEAR + start + landscape.timing * normal(random),
      end: year * YEAR + end + landscape.timing * normal(random),
      rise: rise * (1 + landscape.vigour * normal(random)),
    })),
  );
  return (day) =>
    seasons.reduce(
      (ndvi, { start, end, rise }) => ndvi + rise * (ramp(day - start) - ramp(day - end)),
      landscape.dormant + offset,
    );
}

/**
 * On the real fields and forests, NBR is about 1.15 × NDVI − 0.28. Missed cloud takes half as much from it as from NDVI,
 * and brightens the near infrared.
 */
function simulateBands(ground: number, seen: number, random: Random): { nir: number; swir2: number } {
  const hidden = ground - seen;
  const nbr = 1.15 * ground - 0.28 - 0.5 * hidden + 0.025 * normal(random);
  const nir = (0.22 + 0.12 * ground + 0.3 * hidden) * (1 + 0.06 * normal(random));
  return { nir, swir2: (nir * (1 - nbr)) / (1 + nbr) };
}

/** Six simulated years. A change strips 50 to 100% of the cover for good, at any time of year. */
export function simulateSeries(landscape: Landscape, sensor: Sensor, changes: boolean, random: Random): LabelledSeries {
  const cover = simulateCover(landscape, random);
  const changeDay = changes ? Math.floor(uniform(random, UNSCORED_YEARS, YEARS - 1) * YEAR) : Number.POSITIVE_INFINITY;
  const stripped = uniform(random, 0.5, 1);
  const [thaw, snow] = landscape.snowFree ?? [0, YEAR];
  const observations: LabelledSeries["observations"] = [];
  let noise = 0;
  for (let day = Math.floor(random() * sensor.days); day < YEARS * YEAR; day += sensor.days) {
    noise = sensor.memory * noise + Math.sqrt(1 - sensor.memory ** 2) * sensor.noise * normal(random);
    const ground = cover(day) + (day >= changeDay ? stripped * (landscape.bare - cover(day)) : 0);
    const clouding = random() < sensor.missed ? uniform(random, 0.1, 0.9) : 1;
    if (random() >= sensor.masked && day % YEAR >= thaw && day % YEAR <= snow) {
      const ndvi = Math.min(1, ground * clouding + noise);
      observations.push({ day: dayFromNumber(START + day), ndvi, ...simulateBands(ground, ndvi, random) });
    }
  }
  return {
    observations,
    scoredFrom: dayFromNumber(START + Math.floor(UNSCORED_YEARS * YEAR)),
    changedOn: changes ? dayFromNumber(START + changeDay) : undefined,
  };
}
