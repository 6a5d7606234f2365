/** One year's curve over those of the others. */
import type { ChartDataset } from "chart.js";
import type { VNode } from "preact";
import { useCallback, useMemo } from "preact/hooks";
import { dayNumber, isoYear, type Week } from "../../../src/core/week.ts";
import { colour } from "../app/theme.ts";
import { Empty } from "../parts/states.tsx";
import { decimal, MONTHS, weekDates } from "../words/format.ts";
import { MEASURE_WORDS } from "../words/measure.ts";
import { ChartCanvas, type LineChart } from "./canvas.tsx";
import { Key } from "./key.tsx";
import { isClear, LONGEST_GAP_WEEKS, type Measure, seriesIn, type WeekPoint } from "./series.ts";
import { valueAxis } from "./value-axis.ts";

const DAYS_PER_MONTH = 30.44;

/** A week stands at its Thursday, which is always in its ISO year. */
function monthsIntoYear(week: Week): number {
  return (week * 7 - dayNumber(`${isoYear(week)}-01-01`)) / DAYS_PER_MONTH;
}

function styleOf(yearsBefore: number): Partial<ChartDataset<"line">> {
  if (yearsBefore === 0) {
    return {
      borderColor: colour("accent"),
      backgroundColor: colour("accent"),
      borderWidth: 2.5,
      pointRadius: 2,
      order: 0,
    };
  }
  return yearsBefore === 1
    ? { borderColor: colour("high"), borderWidth: 1.75, borderDash: [5, 3], pointRadius: 0, order: 1 }
    : { borderColor: colour("edge"), borderWidth: 0.75, pointRadius: 0, order: 2 };
}

function yearsOf(series: WeekPoint[]): number[] {
  return [...new Set(series.filter(isClear).map((point) => isoYear(point.week)))];
}

function configure(series: WeekPoint[], measure: Measure, year: number): LineChart {
  const years = yearsOf(series);
  const weeks = years.map((one) => series.filter((point) => isClear(point) && isoYear(point.week) === one));
  const datasets = years.map((one, index) => ({
    data: weeks[index].map((point) => ({ x: monthsIntoYear(point.week), y: point[measure] })),
    spanGaps: (LONGEST_GAP_WEEKS * 7) / DAYS_PER_MONTH,
    borderJoinStyle: "round" as const,
    ...styleOf(year - one),
  }));
  return {
    type: "line",
    data: { datasets },
    options: {
      parsing: false,
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: {
          type: "linear",
          min: 0,
          max: 12,
          grid: { drawOnChartArea: false, tickColor: colour("edge") },
          ticks: { stepSize: 1, align: "start", maxRotation: 0, callback: (month) => MONTHS[Number(month)] ?? "" },
        },
        y: valueAxis(series, measure),
      },
      plugins: {
        tooltip: {
          callbacks: {
            title: ([item]) => weekDates(weeks[item.datasetIndex][item.dataIndex].week),
            label: (item) => `${MEASURE_WORDS[measure].name} ${decimal(item.parsed.y)}`,
          },
        },
      },
    },
  };
}

interface YearsProps {
  series: WeekPoint[];
  measure?: Measure;
  subject: string;
  year: number;
}

export function YearsChart({ series: all, measure = "ndvi", subject, year }: YearsProps): VNode {
  const series = useMemo(() => seriesIn(all, measure), [all, measure]);
  const draw = useCallback(() => configure(series, measure, year), [series, measure, year]);
  const years = yearsOf(series);
  if (years.length === 0) {
    return <Empty title="No clear view so far">Cloud, snow or water hid it in every image.</Empty>;
  }
  return (
    <figure class="stack tight">
      <ChartCanvas
        label={`${MEASURE_WORDS[measure].name} of ${subject} through ${year}, against its other years.`}
        configure={draw}
      />
      <Key
        items={[
          years.includes(year) && { mark: "seen", label: String(year) },
          years.includes(year - 1) && { mark: "last-year", label: String(year - 1) },
          years.some((one) => one !== year && one !== year - 1) && { mark: "other-years", label: "Other years" },
        ]}
      />
    </figure>
  );
}
