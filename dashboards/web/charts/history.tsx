import type { VNode } from "preact";
import { isoYear, WEEKS_PER_YEAR, type Week } from "../../../src/core/week.ts";
import { type Query, setQuery, useQuery } from "../app/location.ts";
import { api } from "../data/request.ts";
import { Download } from "../parts/download.tsx";
import { type Choices, chosen, Switch } from "../parts/form.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { MeasureSwitch, useMeasure } from "./measure.tsx";
import { isClear, type WeekPoint } from "./series.ts";
import { useSeries } from "./use-series.ts";
import { WeeklyChart } from "./weekly.tsx";
import { YearsChart } from "./years.tsx";

const VIEWS = [
  ["1y", "1 year"],
  ["3y", "3 years"],
  ["all", "All"],
  ["years", "Year on year"],
] as const satisfies Choices;

const USUAL_VIEW = "3y";
const YEARS_SHOWN = { "1y": 1, "3y": 3, all: Number.POSITIVE_INFINITY };

interface HistoryProps {
  region: string;
  subject: string;
  /** Where the API has the weeks. */
  path: string;
  query: Query;
  /** The week on the map. */
  week?: Week;
  onPick?(week: Week): void;
}

/** The latest weeks, or if they do not hold the marked week, those around it. */
function windowOf(series: WeekPoint[], years: number, marked: Week | undefined): { first: Week; last: Week } {
  const [earliest, latest] = [series[0].week, series[series.length - 1].week];
  const span = Math.min(Math.round(years * WEEKS_PER_YEAR), latest - earliest);
  const isOutside = marked !== undefined && marked < latest - span;
  const first = isOutside ? Math.max(earliest, marked - Math.round(span / 2)) : latest - span;
  return { first, last: first + span };
}

/** A history as a chart, with the choice of how to see it. */
export function History({ region, subject, path, query, week, onPick }: HistoryProps): VNode {
  const resource = useSeries(region, path, query);
  const measure = useMeasure(resource.data);
  const view = chosen(VIEWS, useQuery().get("chart") ?? USUAL_VIEW);

  function draw(series: WeekPoint[]): VNode {
    if (series.length === 0) {
      return <Empty title="No imagery here yet" />;
    }
    if (view === "years") {
      const year = isoYear(week ?? (series.findLast(isClear) ?? series[0]).week);
      return <YearsChart series={series} measure={measure} subject={subject} year={year} />;
    }
    const span = windowOf(series, YEARS_SHOWN[view], week);
    const markedLabel = week === undefined ? undefined : "On the map";
    return (
      <WeeklyChart
        series={series}
        measure={measure}
        subject={subject}
        {...span}
        marked={week}
        markedLabel={markedLabel}
        onPick={onPick}
      />
    );
  }

  return (
    <div class="stack tight history">
      <div class="row apart">
        <div class="row">
          <Switch
            label="Period"
            choices={VIEWS}
            value={view}
            onChange={(chart) => setQuery({ chart: chart === USUAL_VIEW ? null : chart })}
          />
          <MeasureSwitch series={resource.data} />
        </div>
        <Download href={api(path, { ...query, format: "csv" })} format="CSV" of={`the weeks of ${subject}`} />
      </div>
      <Loaded resource={resource}>{draw}</Loaded>
    </div>
  );
}
