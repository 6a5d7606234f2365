/** One year's curve over those of the others. */
import type { ChartDataset } from "chart.js";
import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { dayNumber, isoYear, type Week } from "../../../src/core/week.ts";
import { colour } from "../app/theme.ts";
import { Empty } from "../parts/states.tsx";
import { decimal, MONTHS, weekDates } from "../words/format.ts";
import { ChartCanvas, type LineChart } from "./canvas.tsx";
import { Key } from "./key.tsx";
import { ndviAxis } from "./ndvi-axis.ts";
import { isClear, LONGEST_GAP_WEEKS, type WeekPoint } from "./series.ts";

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

function configure(series: WeekPoint[], year: number): LineChart {
  const years = yearsOf(series);
  const weeks = years.map((one) => series.filter((point) => isClear(point) && isoYear(point.week) === one));
  const datasets = years.map((one, index) => ({
    data: weeks[index].map((point) => ({ x: monthsIntoYear(point.week), y: point.ndvi })),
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
        y: ndviAxis(series),
      },
      plugins: {
        tooltip: {
          callbacks: {
            title: ([item]) => weekDates(weeks[item.datasetIndex][item.dataIndex].week),
            label: (item) => `NDVI ${decimal(item.parsed.y)}`,
          },
        },
      },
    },
  };
}

export function YearsChart({ series, subject, year }: { series: WeekPoint[]; subject: string; year: number }): VNode {
  const draw = useCallback(() => configure(series, year), [series, year]);
  const years = yearsOf(series);
  if (years.length === 0) {
    return <Empty title="No clear view so far">Cloud, snow or water hid it in every image.</Empty>;
  }
  return (
    <figure class="stack tight">
      <ChartCanvas label={`NDVI of ${subject} through ${year}, against its other years.`} configure={draw} />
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
