import type { ChartOptions } from "chart.js";
import { MEASURE_WORDS } from "../words/measure.ts";
import { isClear, type Measure, rangeOf, type WeekPoint } from "./series.ts";

/** Room under the lowest week for the marks of cloudy ones. */
const FOOT = 0.02;

export function valueAxis(series: WeekPoint[], measure: Measure): NonNullable<ChartOptions<"line">["scales"]>[string] {
  const [low, high] = rangeOf(series.filter(isClear).flatMap((point) => point[measure] ?? []));
  return {
    type: "linear",
    suggestedMin: low - FOOT,
    suggestedMax: high,
    title: { display: true, text: MEASURE_WORDS[measure].axis },
    border: { display: false },
    grid: { drawTicks: false },
    ticks: { maxTicksLimit: 8, padding: 6 },
  };
}
