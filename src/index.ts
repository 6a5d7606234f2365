/** The library, which `docs/library.md` describes. Every name here is a promise. It needs no database, file or network. */
export type { Cause } from "./core/change/cause.ts";
export type { PixelEvent, Sensitivity } from "./core/change/pixel/detector.ts";
export {
  type RasterBands,
  RasterDetector,
  type RasterDetectorOptions,
  type RasterWeek,
} from "./core/change/raster-detector.ts";
export { detectSeries, type SeriesEvent, type SeriesObservation, type SeriesResult } from "./core/change/series.ts";
export { InputError } from "./core/errors.ts";
export { type Day, formatWeek, parseWeek, type Week, weekOf, weekStart } from "./core/week.ts";
export { findSeasons, type Season, type WeeklyValue } from "./core/weekly/seasons.ts";
export { findTrend, type Trend } from "./core/weekly/trend.ts";
