/** One alert, with all its evidence. */
import type { VNode } from "preact";
import { formatWeek, weekOf } from "../../../../src/core/week.ts";
import type { AlertDetail } from "../../../../src/features/alerts/schemas.ts";
import { alertPath, regionPath, withQuery } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { Severity, StatusBadge } from "../../parts/alert-entry.tsx";
import { Figure } from "../../parts/marks.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { alertTitle, CAUSE_WORDS, statusMeaning } from "../../words/alert.ts";
import { ago, date, decimal, hectares, place } from "../../words/format.ts";
import { Curve } from "./curve.tsx";
import { Parts } from "./parts.tsx";
import { Pictures } from "./pictures.tsx";
import { Review } from "./review.tsx";
import { StatusHistory } from "./status-history.tsx";

function mapPath(alert: AlertDetail): string {
  return withQuery(regionPath(alert.region), {
    product: alert.product,
    week: alert.images.after?.week ?? formatWeek(weekOf(alert.started_on)),
    layer: "anomaly",
    zone: alert.kind === "zone" ? alert.zone : null,
    bounds: alert.kind === "patch" ? alert.images.bounds.map((edge) => edge.toFixed(5)).join() : null,
  });
}

function Heading({ alert }: { alert: AlertDetail }): VNode {
  return (
    <div class="row apart">
      <div class="verdict">
        <Severity alert={alert} />
        <div>
          <div class="row">
            <h2 class="verdict-headline">{alertTitle(alert)}</h2>
            <StatusBadge alert={alert} />
          </div>
          <p class="muted">
            {statusMeaning(alert)}{" "}
            {alert.merged_into !== null && <a href={alertPath({ ...alert, id: alert.merged_into })}>See that alert</a>}
            {alert.part_of !== null && (
              <>
                It is part of <a href={alertPath({ ...alert, id: alert.part_of })}>alert {alert.part_of}</a>.
              </>
            )}
          </p>
        </div>
      </div>
      <a class="button" href={mapPath(alert)}>
        Show on the map
      </a>
    </div>
  );
}

function Facts({ alert }: { alert: AlertDetail }): VNode {
  const { longitude, latitude } = alert;
  return (
    <dl class="figures card">
      <Figure name="Likely cause" value={CAUSE_WORDS[alert.cause].label}>
        {CAUSE_WORDS[alert.cause].meaning}
      </Figure>
      <Figure name="First seen" value={date(alert.started_on)}>
        {ago(alert.started_on)}
      </Figure>
      <Figure name="Last seen" value={date(alert.last_seen_on)}>
        {ago(alert.last_seen_on)}
      </Figure>
      <Figure name="Greenness (NDVI)" value={decimal(alert.ndvi_after)}>
        {decimal(alert.ndvi_before)} was expected
      </Figure>
      <Figure name="Area affected" value={hectares(alert.area_ha)}>
        {longitude !== null && latitude !== null && place([longitude, latitude])}
      </Figure>
      <Figure name="Severity" value={`${alert.severity} of 100`}>
        By depth, size and duration{alert.steadiness !== null && ", and how steady the cover was"}
      </Figure>
    </dl>
  );
}

export function AlertPage({ region, params }: RegionPageProps): VNode {
  const url = /^[1-9]\d{0,14}$/.test(params.id) ? api(`/alerts/${params.id}`) : undefined;
  const resource = useResource<AlertDetail>(url, { on: ["alerts", "data"], region: region.name });
  if (!url || resource.error?.status === 404 || (resource.data && resource.data.region !== region.name)) {
    return (
      <Empty title="This region has no such alert">
        <a href={regionPath(region.name, "alerts")}>See its alerts</a>
      </Empty>
    );
  }
  return (
    <Loaded resource={resource}>
      {(alert) => (
        <>
          <Heading alert={alert} />
          <div class="columns">
            <Pictures alert={alert} />
            <Curve alert={alert} />
          </div>
          <Facts alert={alert} />
          <div class="columns">
            <Review key={alert.id} alert={alert} />
            <StatusHistory alert={alert} />
          </div>
          {alert.parts > 0 && <Parts key={alert.id} alert={alert} />}
        </>
      )}
    </Loaded>
  );
}
