import type { ChartDataset, Point } from "chart.js";
import type { Gap } from "../../../src/core/weekly/gaps.ts";
import { colour } from "../app/theme.ts";
import type { Condition } from "../words/condition.ts";
import { isClear, LONGEST_GAP_WEEKS, type Measure, type WeekPoint } from "./series.ts";

type Dataset = ChartDataset<"line">;

/** Past this many points, a dot on each would hide the line. */
const MOST_DOTS = 260;

const DOTTED = [2, 2];

function points(series: WeekPoint[], valueAt: (point: WeekPoint) => number | null): Point[] {
  return series.flatMap((point) => {
    const y = valueAt(point);
    return y === null ? [] : { x: point.week, y };
  });
}

function line(data: Point[], style: Partial<Dataset>): Dataset {
  return { data, spanGaps: LONGEST_GAP_WEEKS, pointRadius: 0, pointHoverRadius: 0, borderJoinStyle: "round", ...style };
}

function marks(data: Point[], style: Partial<Dataset>): Dataset {
  return { data, showLine: false, clip: { top: 8, right: 4, bottom: 8, left: 0 }, pointHoverRadius: 6, ...style };
}

function flags(series: WeekPoint[], condition: "low" | "high"): Dataset {
  return marks(
    points(series, (point) => (point.condition === condition ? point.ndvi : null)),
    {
      pointStyle: "triangle",
      pointRotation: condition === "low" ? 180 : 0,
      pointRadius: 6,
      backgroundColor: colour(condition === "low" ? "bad" : "high"),
      borderColor: colour("surface"),
    },
  );
}

function bandEdge(series: WeekPoint[], side: number): Point[] {
  return points(series, ({ expected, margin }) =>
    expected === null || margin === null ? null : expected + side * margin,
  );
}

function alongFoot(series: WeekPoint[], condition: Condition, style: Partial<Dataset>): Dataset {
  const data = points(series, (point) => (point.condition === condition ? 0.025 : null));
  return marks(data, { yAxisID: "foot", backgroundColor: colour("surface"), ...style });
}

function shading({ first, last }: Gap): Dataset {
  const data = [first - 0.5, last + 0.5].map((x) => ({ x, y: 1 }));
  return line(data, { yAxisID: "foot", spanGaps: true, borderWidth: 0, fill: "start", backgroundColor: colour("gap") });
}

/**
 * The topmost first. Cloudy weeks are rings along the foot, and those whose images are missing are crosses: their means
 * are of too little land to plot.
 */
export function weeklyDatasets(series: WeekPoint[], measure: Measure, gaps: Gap[]): Dataset[] {
  const seen = points(series, (point) => (isClear(point) ? point[measure] : null));
  const unfinished = new Set(series.filter((point) => point.lacks).map((point) => point.week));
  return [
    flags(series, "low"),
    flags(series, "high"),
    line(seen, {
      borderColor: colour("accent"),
      backgroundColor: colour("accent"),
      borderWidth: 1.75,
      pointRadius: seen.length > MOST_DOTS ? 0.75 : 1.5,
      pointHoverRadius: 4,
      segment: {
        borderDash: ({ p1 }) => (unfinished.has(p1.parsed.x ?? 0) ? DOTTED : undefined),
        // A line across a gap would pass for data.
        borderColor: ({ p0, p1 }) =>
          gaps.some(({ first }) => (p0.parsed.x ?? 0) < first && first < (p1.parsed.x ?? 0))
            ? "transparent"
            : undefined,
      },
    }),
    line(
      points(series, (point) => point.expected),
      { borderColor: colour("muted"), borderWidth: 1.25, borderDash: [4, 3] },
    ),
    line(bandEdge(series, 1), { borderWidth: 0, backgroundColor: colour("band"), fill: "+1" }),
    line(bandEdge(series, -1), { borderWidth: 0 }),
    alongFoot(series, "cloudy", { pointRadius: 2.25, borderWidth: 1, borderColor: colour("edge") }),
    alongFoot(series, "incomplete", {
      pointStyle: "crossRot",
      pointRadius: 4,
      borderWidth: 1.5,
      borderColor: colour("bad"),
    }),
    ...gaps.map(shading),
  ];
}
