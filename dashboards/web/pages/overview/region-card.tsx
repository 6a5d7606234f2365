import type { VNode } from "preact";
import type { RegionSummary } from "../../../../src/features/status/schemas.ts";
import { regionPath, withQuery } from "../../app/location.ts";
import { Sparkline } from "../../charts/sparkline.tsx";
import { SimulatedBadge } from "../../parts/marks.tsx";
import { Caveats, DataAge, RegionVerdict } from "../../parts/verdict.tsx";
import { hectares, plural } from "../../words/format.ts";

function AlertCount({ region }: { region: RegionSummary }): VNode {
  const { total } = region.notable_alerts;
  if (total === 0) {
    return <span class="note">{region.watching ? "No open alerts" : "Not watching for change yet"}</span>;
  }
  return <a href={withQuery(regionPath(region.name, "alerts"), { status: "open" })}>{plural(total, "open alert")}</a>;
}

export function RegionCard({ region }: { region: RegionSummary }): VNode {
  return (
    <article class="card region-card">
      <div class="row">
        <h2>
          <a href={regionPath(region.name)}>{region.name}</a>
        </h2>
        {region.simulated && <SimulatedBadge />}
        <span class="note push">{hectares(region.area_ha)}</span>
      </div>
      <RegionVerdict region={region} />
      <Caveats region={region} />
      <div class="stack tight region-card-foot">
        <Sparkline weeks={region.sparkline} />
        <div class="row apart">
          <AlertCount region={region} />
          <DataAge region={region} />
        </div>
      </div>
    </article>
  );
}
