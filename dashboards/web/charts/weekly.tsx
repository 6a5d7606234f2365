/** Weekly NDVI against what was expected, or a weekly short-wave index. */
import type { ChartDataset } from "chart.js";
import type { VNode } from "preact";
import { useCallback, useMemo } from "preact/hooks";
import { type Week, weekEnd, weekStart } from "../../../src/core/week.ts";
import type { Gap } from "../../../src/core/weekly/gaps.ts";
import { dateOf, firstFew } from "../../../src/core/wording.ts";
import { colour } from "../app/theme.ts";
import { Empty } from "../parts/states.tsx";
import { CONDITION_WORDS, LACKS_WORDS } from "../words/condition.ts";
import { decimal, percent, weekDates } from "../words/format.ts";
import { MEASURE_WORDS } from "../words/measure.ts";
import { ChartCanvas, type LineChart } from "./canvas.tsx";
import { Key } from "./key.tsx";
import { gapsIn, isClear, LONGEST_GAP_WEEKS, type Measure, nearest, seriesIn, type WeekPoint } from "./series.ts";
import { timeTicks } from "./time-axis.ts";
import { valueAxis } from "./value-axis.ts";
import { weeklyDatasets } from "./weekly-datasets.ts";

interface WeeklyProps {
  series: WeekPoint[];
  measure: Measure;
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
const GAPS_NAMED = 2;

function describe(point: WeekPoint | undefined, measure: Measure): string[] {
  if (!point) {
    return [];
  }
  const standing = `${CONDITION_WORDS[point.condition].label} · ${percent(point.coverage)} in view`;
  const expected = point.expected === null ? "" : `, expected ${decimal(point.expected)}`;
  const figure = isClear(point) ? [`${MEASURE_WORDS[measure].name} ${decimal(point[measure])}${expected}`] : [];
  return [...figure, standing, ...(point.lacks ? [`Not final. ${LACKS_WORDS[point.lacks].slice(0, -1)}`] : [])];
}

function describeGap({ first, last }: Gap): string {
  return `from ${dateOf(weekStart(first))} to ${dateOf(weekEnd(last))}`;
}

function markerAt(week: Week): ChartDataset<"line"> {
  const data = [0, 1].map((y) => ({ x: week, y }));
  return { data, yAxisID: "foot", borderColor: colour("text"), borderWidth: 1, pointRadius: 0, pointHoverRadius: 0 };
}

function configure(
  { series, measure, first, last, marked, onPick }: Omit<WeeklyProps, "subject">,
  gaps: Gap[],
): LineChart {
  let labels = new Map<number, string>();
  return {
    type: "line",
    data: { datasets: [...weeklyDatasets(series, measure, gaps), ...(marked === undefined ? [] : [markerAt(marked)])] },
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
        y: valueAxis(series, measure),
        foot: { type: "linear", display: false, min: 0, max: 1 },
      },
      plugins: {
        tooltip: {
          // The edges of a gap's shading lie between weeks.
          filter: (item, index) => index === 0 && Number.isInteger(item.parsed.x),
          callbacks: {
            title: ([item]) => (item ? weekDates(item.parsed.x ?? 0) : ""),
            label: (item) =>
              describe(
                series.find((point) => point.week === item.parsed.x),
                measure,
              ),
          },
        },
      },
    },
  };
}

export function WeeklyChart(props: WeeklyProps): VNode {
  const { series: all, measure, subject, first, last, marked, markedLabel, onPick } = props;
  const { name, note } = MEASURE_WORDS[measure];
  // A little beyond each end, so that the lines run off the chart.
  const series = useMemo(
    () =>
      seriesIn(all, measure).filter(
        ({ week }) => week >= first - LONGEST_GAP_WEEKS && week <= last + LONGEST_GAP_WEEKS,
      ),
    [all, measure, first, last],
  );
  const gaps = useMemo(() => gapsIn(all).filter((gap) => gap.last >= first && gap.first <= last), [all, first, last]);
  const draw = useCallback(
    () => configure({ series, measure, first, last, marked, onPick }, gaps),
    [series, measure, first, last, marked, onPick, gaps],
  );
  const shown = series.filter(({ week }) => week >= first && week <= last);
  const latest = shown.findLast(isClear);
  if (!latest && all.some((point) => point.week >= first && point.week <= last && isClear(point))) {
    return <Empty title={`No ${name} in this period`}>Its images lack the band, or were stored without it.</Empty>;
  }
  const has = (test: (point: WeekPoint) => boolean): boolean => shown.some(test);
  if (!latest) {
    const isLacking = has((point) => point.condition === "incomplete");
    return (
      <Empty title="No clear view in this period">
        {isLacking ? "Some of its images are missing from the figures." : "Cloud, snow or water hid it in every image."}
      </Empty>
    );
  }
  const summary = `Latest clear week, ${weekDates(latest.week)}: ${describe(latest, measure).join(". ")}.`;
  return (
    <figure class="stack tight">
      <ChartCanvas label={`Weekly ${name} of ${subject}. ${summary}`} configure={draw} />
      <Key
        items={[
          { mark: "seen", label: "Seen" },
          has((point) => point.lacks !== null) && { mark: "unfinished", label: "Not final yet" },
          has((point) => point.expected !== null) && { mark: "expected", label: "Expected" },
          has((point) => point.margin !== null) && { mark: "band", label: "Normal range" },
          has((point) => point.condition === "low") && { mark: "below", label: "Below normal" },
          has((point) => point.condition === "high") && { mark: "above", label: "Above normal" },
          has((point) => point.condition === "cloudy") && { mark: "cloudy", label: "Cloud or snow" },
          has((point) => point.condition === "incomplete") && { mark: "incomplete", label: "Images missing" },
          gaps.length > 0 && { mark: "gap", label: "No imagery" },
          markedLabel !== undefined && { mark: "marker", label: markedLabel },
        ]}
      />
      {has((point) => point.condition === "learning") && (
        <figcaption class="note">Weeks with no expected value had too little history to be judged.</figcaption>
      )}
      {has((point) => point.lacks !== null) && (
        <figcaption class="note">
          Weeks that are not final still lack some of their images, or their history.
        </figcaption>
      )}
      {gaps.length > 0 && (
        <figcaption class="note">
          There is no imagery at all {firstFew(gaps.toReversed(), GAPS_NAMED, describeGap)}.
        </figcaption>
      )}
      {note && <figcaption class="note">{note}</figcaption>}
    </figure>
  );
}
