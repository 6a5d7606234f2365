import type { VNode } from "preact";
import type { Alert, AlertPage } from "../../../../src/features/alerts/schemas.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { AlertEntries } from "../../parts/alert-entry.tsx";
import { Download } from "../../parts/download.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Loaded } from "../../parts/states.tsx";
import { plural } from "../../words/format.ts";

const PARTS_PER_PAGE = 10;

/** The alerts that tell of the same event as this one, which leads for them in the lists. */
export function Parts({ alert }: { alert: Alert }): VNode {
  const [offset, setOffset] = useOffset("page", PARTS_PER_PAGE);
  const query = { part_of: alert.id };
  const parts = useResource<AlertPage>(api("/alerts", { ...query, limit: PARTS_PER_PAGE, offset }), {
    on: ["alerts"],
    region: alert.region,
    keep: true,
  });
  return (
    <section class="card stack tight" aria-label="Parts">
      <div class="row">
        <h2>Includes {plural(alert.parts, "other alert")}</h2>
        <span class="push">
          <Download href={api("/alerts", { ...query, format: "csv" })} format="CSV" of="these alerts" />
          <Download href={api("/alerts", { ...query, format: "geojson" })} format="GeoJSON" of="these alerts" />
        </span>
      </div>
      <Loaded resource={parts}>
        {({ items, total }) => (
          <>
            <AlertEntries alerts={items} />
            <Pager of="parts" total={total} size={PARTS_PER_PAGE} offset={offset} onChange={setOffset} />
          </>
        )}
      </Loaded>
    </section>
  );
}
