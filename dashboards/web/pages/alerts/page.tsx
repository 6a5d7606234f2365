import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { AlertPage } from "../../../../src/features/alerts/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { navigate, type Query, useAddress } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { useSite } from "../../app/site.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { AlertEntries } from "../../parts/alert-entry.tsx";
import { Download } from "../../parts/download.tsx";
import type { Choices } from "../../parts/form.tsx";
import { NotWatching } from "../../parts/open-alerts.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { plural } from "../../words/format.ts";
import { apiFilters, Filters } from "./filters.tsx";
import { LeftOut } from "./left-out.tsx";

const ALERTS_PER_PAGE = 25;

/** Below this width the filters stand above the list, and would push it off the screen. */
const WIDE_SCREEN = "(min-width: 62rem)";

function named(all: string, things: { name: string }[]): Choices {
  return [["", all], ...things.map(({ name }) => [name, name] as const)];
}

function AlertList({ region }: { region?: Region }): VNode {
  const { pathname, searchParams: query } = useAddress();
  const regions = useSite().regions.data?.items ?? [];
  const [offset, setOffset] = useOffset("page", ALERTS_PER_PAGE);
  const [resets, setResets] = useState(0);
  const filters: Query & { region: string | null } = {
    ...apiFilters(query),
    region: region?.name ?? query.get("region"),
    zone: region && query.get("zone"),
  };
  const alerts = useResource<AlertPage>(api("/alerts", { ...filters, limit: ALERTS_PER_PAGE, offset }), {
    on: ["alerts", "removed"],
    region: region?.name,
    keep: true,
  });
  const isFiltered = [...query.keys()].some((name) => !["page", "sort", "product"].includes(name));
  const place = region
    ? { name: "zone", label: "Zone", choices: named("All zones", region.zones) }
    : { name: "region", label: "Region", choices: named("All regions", regions) };

  function clear(): void {
    navigate(pathname);
    setResets(resets + 1);
  }

  return (
    <div class="columns with-filters">
      <details class="card" open={matchMedia(WIDE_SCREEN).matches || undefined}>
        <summary>Filters</summary>
        <Filters
          key={resets}
          query={query}
          region={filters.region}
          place={place.choices.length > 1 ? place : undefined}
        />
        <p class="note">
          Severity runs from 0 to 100. It is highest for a deep, large and lasting loss of cover that had been steady.
        </p>
      </details>
      <section class="card stack tight" aria-label="Alerts">
        <div class="row">
          <h2 aria-live="polite">{alerts.data ? plural(alerts.data.total, "alert") : "Alerts"}</h2>
          {isFiltered && (
            <button type="button" class="link" onClick={clear}>
              Clear the filters
            </button>
          )}
          <span class="push">
            <Download href={api("/alerts", { ...filters, format: "csv" })} format="CSV" of="these alerts" />
            <Download href={api("/alerts", { ...filters, format: "geojson" })} format="GeoJSON" of="these alerts" />
          </span>
        </div>
        <NotWatching regions={region ? [region] : regions.filter(({ name }) => (filters.region ?? name) === name)} />
        <Loaded resource={alerts}>
          {({ items, total }) => (
            <>
              {filters.notable && <LeftOut filters={filters} listed={total} region={region?.name} />}
              {total === 0 && (
                <Empty title={isFiltered ? "No alert passes these filters" : "No notable alerts so far"} />
              )}
              <AlertEntries alerts={items} withRegion={!region} />
              <Pager of="alerts" total={total} size={ALERTS_PER_PAGE} offset={offset} onChange={setOffset} />
            </>
          )}
        </Loaded>
      </section>
    </div>
  );
}

export function AllAlertsPage(): VNode {
  return (
    <div class="stack">
      <h1>Alerts</h1>
      <AlertList />
    </div>
  );
}

export function RegionAlertsPage({ region }: RegionPageProps): VNode {
  return <AlertList region={region} />;
}
