import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Region } from "../../../src/features/status/schemas.ts";
import { api } from "../data/request.ts";
import { ANY_CHANGE, type Resource, useResource } from "../data/resource.ts";
import { SimulatedNotice } from "../parts/marks.tsx";
import { Empty, Loaded } from "../parts/states.tsx";
import { hectares, plural } from "../words/format.ts";
import { regionPath, useQuery, withQuery } from "./location.ts";
import type { Page, RegionPageProps } from "./page.ts";
import { REGION_PAGES } from "./pages.ts";
import { useTitle } from "./site.ts";

function RegionTabs({ region, current }: { region: Region; current: string }): VNode {
  const product = useQuery().get("product");
  return (
    <nav class="tabs" aria-label="This region">
      {REGION_PAGES.filter((page) => page.tab).map(({ path, title }) => (
        <a
          key={path}
          href={withQuery(regionPath(region.name) + path, { product })}
          aria-current={path.split("/")[1] === current.split("/")[1] ? "page" : undefined}
        >
          {title}
        </a>
      ))}
    </nav>
  );
}

/** A boundary never changes, so it stays the same object, and a map need not draw it again at each reload. */
function useRegion(name: string): Resource<Region> {
  const { data, error } = useResource<Region>(api(regionPath(name)), { on: ANY_CHANGE, region: name });
  const first = useMemo(() => data, [data?.area_ha, data?.bounds.join(), data?.zone_field]);
  return { data: data && first && { ...data, outline: first.outline, zones: first.zones }, error };
}

/** Loads a region, and draws what all of its pages share. */
export function RegionFrame({ page, params }: { page: Page<RegionPageProps>; params: Record<string, string> }): VNode {
  const name = params.region;
  const resource = useRegion(name);
  useTitle(page.title, resource.data?.simulated ? `${name} (simulated)` : name);
  if (resource.error?.status === 404) {
    return (
      <Empty title={`There is no region named “${name}”`}>
        It may have been removed. <a href="/">See all regions</a>
      </Empty>
    );
  }
  return (
    <Loaded resource={resource}>
      {(region) => (
        <div class="stack">
          <header class="stack tight">
            <div class="row apart">
              <div class="row">
                <h1>{region.name}</h1>
                <span class="muted">
                  {hectares(region.area_ha)}
                  {region.zones.length > 0 && ` in ${plural(region.zones.length, "zone")}`}
                </span>
              </div>
              {region.simulated && <SimulatedNotice />}
            </div>
            <RegionTabs region={region} current={page.path} />
          </header>
          <page.View region={region} params={params} />
        </div>
      )}
    </Loaded>
  );
}
