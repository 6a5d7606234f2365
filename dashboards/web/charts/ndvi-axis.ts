import type { ChartOptions } from "chart.js";
import { isClear, rangeOf, type WeekPoint } from "./series.ts";

/** Room under the lowest week for the marks of cloudy ones. */
const FOOT = 0.02;

export function ndviAxis(series: WeekPoint[]): NonNullable<ChartOptions<"line">["scales"]>[string] {
  const [low, high] = rangeOf(series.filter(isClear).flatMap((point) => point.ndvi ?? []));
  return {
    type: "linear",
    suggestedMin: low - FOOT,
    suggestedMax: high,
    title: { display: true, text: "Greenness (NDVI)" },
    border: { display: false },
    grid: { drawTicks: false },
    ticks: { maxTicksLimit: 8, padding: 6 },
  };
}
