import type { VNode } from "preact";
import { parseWeek } from "../../../../src/core/week.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { regionPath, useQuery } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { clearestRecentWeek } from "../../charts/series.ts";
import { useSeries } from "../../charts/use-series.ts";
import { Borders } from "../../map/borders.ts";
import { Land } from "../../map/sketch.ts";
import { MapView } from "../../map/view.tsx";
import { OpenAlerts } from "../../parts/open-alerts.tsx";
import { Loaded } from "../../parts/states.tsx";
import { Caveats, DataAge, RegionVerdict } from "../../parts/verdict.tsx";
import { type Choice, useChoice } from "./choice.ts";
import { HistoryCard } from "./history-card.tsx";
import { JustAdded } from "./just-added.tsx";
import { MapCard } from "./map-card.tsx";
import { ProductChoice } from "./product-choice.tsx";
import { useAlertsOnMap } from "./use-alerts-on-map.ts";
import { ZoneRanking } from "./zone-ranking.tsx";

const ALERTS_LISTED = 4;

function OutlineOnly({ region }: { region: Region }): VNode {
  return (
    <div class="card">
      <MapView label={`Map of ${region.name}`} bounds={region.bounds}>
        <Land outline={region.outline} />
        <Borders outline={region.outline} zones={region.zones} />
      </MapView>
    </div>
  );
}

function Imagery({ region, product, choice }: { region: Region; product: string; choice: Choice }): VNode {
  const weeks = useSeries(region.name, regionPath(region.name, "weekly"), { product });
  const chosenWeek = parseWeek(useQuery().get("week") ?? "");
  const alerts = useAlertsOnMap(region.name, product, chosenWeek);
  const week = chosenWeek ?? clearestRecentWeek(weeks.data ?? []);
  return (
    <Loaded resource={weeks}>
      {(series) =>
        week === undefined || series.length === 0 ? (
          <OutlineOnly region={region} />
        ) : (
          <div class="columns">
            <MapCard
              view={{ region, product, week, isLatest: chosenWeek === undefined }}
              series={series}
              choice={choice}
              alerts={alerts}
            />
            <div class="stack">
              <HistoryCard region={region} choice={choice} week={week} alerts={alerts.features} />
              <OpenAlerts region={region} limit={ALERTS_LISTED} />
              {region.zones.length > 0 && <ZoneRanking region={region} choice={choice} week={week} />}
            </div>
          </div>
        )
      }
    </Loaded>
  );
}

export function RegionMapPage({ region }: RegionPageProps): VNode {
  const choice = useChoice(region);
  return (
    <>
      <div class="row apart">
        <RegionVerdict region={region} />
        <DataAge region={region} />
        <ProductChoice region={region} product={choice.product} />
      </div>
      <JustAdded region={region.name} />
      <Caveats region={region} />
      {choice.product ? (
        <Imagery region={region} product={choice.product} choice={choice} />
      ) : (
        <OutlineOnly region={region} />
      )}
    </>
  );
}
