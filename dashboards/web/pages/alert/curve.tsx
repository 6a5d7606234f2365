import type { VNode } from "preact";
import { weekOf } from "../../../../src/core/week.ts";
import type { AlertDetail } from "../../../../src/features/alerts/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { MeasureSwitch, useMeasure } from "../../charts/measure.tsx";
import { useSeries } from "../../charts/use-series.ts";
import { WeeklyChart } from "../../charts/weekly.tsx";
import { api } from "../../data/request.ts";
import { Download } from "../../parts/download.tsx";
import { Loaded } from "../../parts/states.tsx";

/** Two years show what the seasons were like before, and what became of the place. */
const CONTEXT_WEEKS = 104;

export function Curve({ alert }: { alert: AlertDetail }): VNode {
  // A region's or a zone's own weeks also have their normal range and their flags.
  const isPatch = alert.kind === "patch";
  const path = isPatch ? `/alerts/${alert.id}/weekly` : regionPath(alert.region, "weekly");
  const query = isPatch ? {} : { product: alert.product, zone: alert.kind === "zone" ? alert.zone : null };
  const weeks = useSeries(alert.region, path, query);
  const measure = useMeasure(weeks.data);
  const start = weekOf(alert.started_on);
  const end = Math.max(start + CONTEXT_WEEKS, weekOf(alert.last_seen_on));
  return (
    <section class="card stack tight history alert-curve" aria-label="Week by week">
      <div class="row apart">
        <h3>This area, week by week</h3>
        <div class="row">
          <MeasureSwitch series={weeks.data} />
          <Download href={api(path, { ...query, format: "csv" })} format="CSV" of="this alert's weeks" />
        </div>
      </div>
      <Loaded resource={weeks}>
        {(series) => (
          <WeeklyChart
            series={series}
            measure={measure}
            subject="the alert's area"
            first={Math.max(series[0]?.week ?? start, start - CONTEXT_WEEKS)}
            last={Math.min(series.at(-1)?.week ?? start, end)}
            marked={start}
            markedLabel="First seen"
          />
        )}
      </Loaded>
      {weeks.sampled && <p class="note">The area is very large, so the curve is of its main part.</p>}
    </section>
  );
}
