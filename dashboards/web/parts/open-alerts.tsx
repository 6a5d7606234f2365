import type { VNode } from "preact";
import type { AlertPage } from "../../../src/features/alerts/schemas.ts";
import type { RegionSummary } from "../../../src/features/status/schemas.ts";
import { regionPath, withQuery } from "../app/location.ts";
import { api } from "../data/request.ts";
import { useResource } from "../data/resource.ts";
import { OPEN_STATUSES } from "../words/alert.ts";
import { count, plural } from "../words/format.ts";
import { AlertEntries } from "./alert-entry.tsx";
import { Notice } from "./marks.tsx";
import { Empty, Loaded } from "./states.tsx";

const NAMES_LISTED = 3;

/** Says where a lack of alerts does not mean a lack of change. */
export function NotWatching({ regions }: { regions: RegionSummary[] }): VNode | null {
  const blind = regions.filter((region) => !region.watching);
  if (blind.length === 0) {
    return null;
  }
  const names = blind.map((region) => `“${region.name}”`);
  const where = names.length > NAMES_LISTED ? plural(names.length, "region") : names.join(", ");
  const cause = blind.every(({ backfills }) => backfills.length > 0)
    ? "the history is still being read"
    : "there is too little history";
  return (
    <Notice tone="unknown" icon="clock">
      Change cannot be detected in {where} yet, as {cause}. That is not the same as no change.
    </Notice>
  );
}

/** The most severe of the notable open alerts of a region. */
export function OpenAlerts({ region, limit }: { region: RegionSummary; limit: number }): VNode {
  const query = { region: region.name, status: OPEN_STATUSES, notable: true, limit };
  const alerts = useResource<AlertPage>(api("/alerts", query), { on: ["alerts"], region: region.name });
  const list = regionPath(region.name, "alerts");
  const total = alerts.data?.total ?? 0;
  return (
    <section class="card stack tight" aria-label="Open alerts">
      <div class="row apart">
        <h2>Open alerts</h2>
        <a class="link" href={total > limit ? withQuery(list, { status: "open" }) : list}>
          {total > limit ? `See all ${count(total)}` : "See past alerts too"}
        </a>
      </div>
      <NotWatching regions={[region]} />
      <Loaded resource={alerts}>
        {({ items }) =>
          items.length > 0 ? <AlertEntries alerts={items} /> : region.watching && <Empty title="No open alerts" />
        }
      </Loaded>
    </section>
  );
}
