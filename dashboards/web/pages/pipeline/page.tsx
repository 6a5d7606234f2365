import type { VNode } from "preact";
import type { Pipeline } from "../../../../src/features/status/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { api } from "../../data/request.ts";
import { ANY_CHANGE, useResource } from "../../data/resource.ts";
import { Download } from "../../parts/download.tsx";
import { Figure, SimulatedBadge } from "../../parts/marks.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { count } from "../../words/format.ts";
import { BacklogTable } from "./backlog.tsx";
import { RegionWork } from "./region-work.tsx";

const REGIONS_PER_PAGE = 20;

function Totals({ pipeline: { granules, backlog } }: { pipeline: Pipeline }): VNode {
  const regions = useSite().regions.data?.items ?? [];
  return (
    <div class="stack">
      <section class="card stack tight" aria-label="In all regions">
        <h2>In all regions</h2>
        <dl class="figures">
          <Figure name="Images read" value={count(granules.done)} />
          <Figure name="Still to read" value={count(granules.pending)} />
          <Figure name="Could not be read" value={count(granules.failed)} />
          <Figure name="Waiting for files" value={count(granules.waiting)} />
          <Figure name="Regions with a stale source" value={count(regions.filter(({ stale }) => stale).length)} />
          <Figure
            name="Regions with a failing source"
            value={count(regions.filter((one) => one.source_error).length)}
          />
        </dl>
      </section>
      <section class="card stack tight" aria-label="Backlog">
        <h2>Backlog</h2>
        {backlog.length > 0 ? <BacklogTable backlog={backlog} /> : <p class="muted">All work is done.</p>}
      </section>
    </div>
  );
}

export function PipelinePage(): VNode {
  const [offset, setOffset] = useOffset("page", REGIONS_PER_PAGE);
  const url = api("/pipeline", { limit: REGIONS_PER_PAGE, offset });
  const resource = useResource<Pipeline>(url, { on: ANY_CHANGE, keep: true });
  return (
    <div class="stack">
      <div class="row apart">
        <h1>Pipeline</h1>
        <Download href={url} format="JSON" of="this page" />
      </div>
      <Loaded resource={resource}>
        {(pipeline) => (
          <div class="columns wide-first">
            <div class="stack">
              {pipeline.total === 0 && <Empty title="There are no regions, so there is no work" />}
              {pipeline.items.map((status) => (
                <RegionWork key={status.region} status={status}>
                  <h2>
                    <a href={regionPath(status.region)}>{status.region}</a>
                  </h2>
                  {status.simulated && <SimulatedBadge />}
                </RegionWork>
              ))}
              <Pager of="regions" total={pipeline.total} size={REGIONS_PER_PAGE} offset={offset} onChange={setOffset} />
            </div>
            <Totals pipeline={pipeline} />
          </div>
        )}
      </Loaded>
    </div>
  );
}
