/** Weekly NDVI against what was expected. */
import type { ChartDataset } from "chart.js";
import type { VNode } from "preact";
import { useCallback, useMemo } from "preact/hooks";
import type { Week } from "../../../src/core/week.ts";
import { colour } from "../app/theme.ts";
import { Empty } from "../parts/states.tsx";
import { CONDITION_WORDS } from "../words/condition.ts";
import { decimal, percent, weekDates } from "../words/format.ts";
import { ChartCanvas, type LineChart } from "./canvas.tsx";
import { Key } from "./key.tsx";
import { ndviAxis } from "./ndvi-axis.ts";
import { isClear, LONGEST_GAP_WEEKS, nearest, type WeekPoint } from "./series.ts";
import { timeTicks } from "./time-axis.ts";
import { weeklyDatasets } from "./weekly-datasets.ts";

interface WeeklyProps {
  series: WeekPoint[];
  /** Whose history it is. */
  subject: string;
  first: Week;
  last: Week;
  /** A week to draw a line at, and what the line means. */
  marked?: Week;
  markedLabel?: string;
  onPick?(week: Week): void;
}

const PIXELS_PER_TICK = 56;

function describe(point: WeekPoint | undefined): string[] {
  if (!point) {
    return [];
  }
  const standing = `${CONDITION_WORDS[point.condition].label} · ${percent(point.coverage)} in view`;
  const expected = point.expected === null ? "" : `, expected ${decimal(point.expected)}`;
  return isClear(point) ? [`NDVI ${decimal(point.ndvi)}${expected}`, standing] : [standing];
}

function markerAt(week: Week): ChartDataset<"line"> {
  const data = [0, 1].map((y) => ({ x: week, y }));
  return { data, yAxisID: "foot", borderColor: colour("text"), borderWidth: 1, pointRadius: 0, pointHoverRadius: 0 };
}

function configure({ series, first, last, marked, onPick }: Omit<WeeklyProps, "subject">): LineChart {
  let labels = new Map<number, string>();
  return {
    type: "line",
    data: { datasets: [...weeklyDatasets(series), ...(marked === undefined ? [] : [markerAt(marked)])] },
    options: {
      parsing: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      onClick: (event, _elements, chart) => {
        const point = nearest(series, chart.scales.x.getValueForPixel(event.x ?? 0) ?? last);
        return point && onPick?.(point.week);
      },
      scales: {
        x: {
          type: "linear",
          min: first - 1,
          max: last + 1,
          grid: { drawOnChartArea: false, tickColor: colour("edge") },
          afterBuildTicks: (axis) => {
            const ticks = timeTicks(axis.min, axis.max, axis.chart.width / PIXELS_PER_TICK);
            labels = new Map(ticks.map(({ value, label }) => [value, label]));
            axis.ticks = ticks;
          },
          ticks: { callback: (value) => labels.get(Number(value)), maxRotation: 0, autoSkip: false },
        },
        y: ndviAxis(series),
        foot: { type: "linear", display: false, min: 0, max: 1 },
      },
      plugins: {
        tooltip: {
          filter: (_item, index) => index === 0,
          callbacks: {
            title: ([item]) => (item ? weekDates(item.parsed.x ?? 0) : ""),
            label: (item) => describe(series.find((point) => point.week === item.parsed.x)),
          },
        },
      },
    },
  };
}

export function WeeklyChart({ series: all, subject, first, last, marked, markedLabel, onPick }: WeeklyProps): VNode {
  // A little beyond each end, so that the lines run off the chart.
  const series = useMemo(
    () => all.filter(({ week }) => week >= first - LONGEST_GAP_WEEKS && week <= last + LONGEST_GAP_WEEKS),
    [all, first, last],
  );
  const draw = useCallback(
    () => configure({ series, first, last, marked, onPick }),
    [series, first, last, marked, onPick],
  );
  const shown = series.filter(({ week }) => week >= first && week <= last);
  const latest = shown.findLast(isClear);
  if (!latest) {
    return <Empty title="No clear view in this period">Cloud, snow or water hid it in every image.</Empty>;
  }
  const has = (test: (point: WeekPoint) => boolean): boolean => shown.some(test);
  const summary = `Latest clear week, ${weekDates(latest.week)}: ${describe(latest).join(". ")}.`;
  return (
    <figure class="stack tight">
      <ChartCanvas label={`Weekly NDVI of ${subject}. ${summary}`} configure={draw} />
      <Key
        items={[
          { mark: "seen", label: "Seen" },
          has((point) => point.expected !== null) && { mark: "expected", label: "Expected" },
          has((point) => point.margin !== null) && { mark: "band", label: "Normal range" },
          has((point) => point.condition === "low") && { mark: "below", label: "Below normal" },
          has((point) => point.condition === "high") && { mark: "above", label: "Above normal" },
          has((point) => point.condition === "cloudy") && { mark: "cloudy", label: "Cloud or snow" },
          markedLabel !== undefined && { mark: "marker", label: markedLabel },
        ]}
      />
      {has((point) => point.condition === "learning") && (
        <figcaption class="note">Weeks with no expected value had too little history to be judged.</figcaption>
      )}
    </figure>
  );
}
