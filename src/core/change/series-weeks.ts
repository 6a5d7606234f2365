/** Turns a series' observations into weekly composites, as a tile's are made. */
import { InputError } from "../errors.ts";
import { groupBy } from "../groups.ts";
import type { SwirIndex } from "../raster/infrared.ts";
import { NDVI_SCALE } from "../raster/ndvi.ts";
import { type Day, type Week, weekOf } from "../week.ts";
import { FURTHEST_WEEK } from "./pixel/detector.ts";

export interface SeriesObservation {
  day: Day;
  ndvi: number;
  /** Surface reflectance from 0 to 1, where it is known. The short-wave bands are those at 1.6 and 2.2 µm. */
  red?: number;
  nir?: number;
  swir1?: number;
  swir2?: number;
}

/** Values are × `NDVI_SCALE`. */
export interface SeriesWeek {
  first: Day;
  last: Day;
  ndvi: number;
  bands?: { index: SwirIndex; swir: number; nir: number };
}

/** Glint, snow and saturation pass a reflectance of 1 a little, and are left out. Past this, a band was never scaled. */
const UNSCALED_REFLECTANCE = 10;

function byDay(one: SeriesObservation, other: SeriesObservation): number {
  return Number(one.day > other.day) - Number(one.day < other.day);
}

function checkedWeek({ day, ndvi }: SeriesObservation): Week {
  const week = weekOf(day);
  if (!(Math.abs(week) <= FURTHEST_WEEK && Math.abs(ndvi) <= 1)) {
    throw new InputError(`NDVI ${ndvi} on ${day} cannot be an observation. Correct it or leave it out.`);
  }
  return week;
}

function isReflectance(value: number | undefined): value is number {
  return value !== undefined && value > 0 && value <= 1;
}

/** The index and the near infrared, which red and NDVI give where it is missing. Undefined if a band is unusable. */
export function indexFrom(
  { ndvi, red, nir }: Omit<SeriesObservation, "day">,
  swir: number | undefined,
): { swir: number; nir: number } | undefined {
  const unscaled = [red, nir, swir].find((value) => value !== undefined && value > UNSCALED_REFLECTANCE);
  if (unscaled) {
    throw new InputError(
      `A band has the value ${unscaled}. Scale it to a reflectance between 0 and 1, or leave it out.`,
    );
  }
  const near = isReflectance(nir) || !isReflectance(red) ? nir : (red * (1 + ndvi)) / (1 - ndvi);
  return isReflectance(near) && isReflectance(swir) ? { swir: (near - swir) / (near + swir), nir: near } : undefined;
}

/** Of whole ten-thousandths, so that the order of the observations cannot change a digit. */
function meanOf(values: number[]): number {
  return Math.round(values.reduce((sum, value) => sum + Math.round(value * NDVI_SCALE), 0) / values.length);
}

function bandsOf(observations: SeriesObservation[], index: SwirIndex): SeriesWeek["bands"] {
  const usable = observations.flatMap((one) => indexFrom(one, index === "nbr" ? one.swir2 : one.swir1) ?? []);
  return usable.length > 0
    ? { index, swir: meanOf(usable.map(({ swir }) => swir)), nir: meanOf(usable.map(({ nir }) => nir)) }
    : undefined;
}

/** In ascending order. */
export function groupByWeek(observations: SeriesObservation[]): Map<Week, SeriesWeek> {
  const weeks = new Map<Week, SeriesWeek>();
  for (const [week, own] of groupBy(observations.toSorted(byDay), checkedWeek)) {
    weeks.set(week, {
      first: own[0].day,
      last: own[own.length - 1].day,
      ndvi: meanOf(own.map(({ ndvi }) => ndvi)),
      bands: bandsOf(own, "nbr") ?? bandsOf(own, "ndmi"),
    });
  }
  return weeks;
}
