import type { VNode } from "preact";
import type { RegionSummary } from "../../../../src/features/status/schemas.ts";
import { setQuery, useQuery } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { Field } from "../../parts/form.tsx";
import { Icon } from "../../parts/icon.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { verdictOf } from "../../words/verdict.ts";
import { OnlyRegion } from "./only-region.tsx";
import { RegionCard } from "./region-card.tsx";

const CARDS_PER_PAGE = 24;

/** Fewer than this are found by eye. */
const SEARCHED_FROM = 10;

const URGENCY = ["bad", "caution", "unknown", "high", "good"];

function mostUrgentFirst(regions: RegionSummary[]): RegionSummary[] {
  const urgency = new Map(regions.map((region) => [region, URGENCY.indexOf(verdictOf(region).tone)]));
  return regions.toSorted((one, other) => (urgency.get(one) ?? 0) - (urgency.get(other) ?? 0));
}

function Cards({ regions }: { regions: RegionSummary[] }): VNode {
  const search = useQuery().get("search") ?? "";
  const [offset, setOffset] = useOffset("page", CARDS_PER_PAGE);
  const found = mostUrgentFirst(regions.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase())));
  return (
    <>
      {(regions.length >= SEARCHED_FROM || search) && (
        <Field label="Find a region">
          <input
            type="search"
            value={search}
            onInput={(event) => setQuery({ search: event.currentTarget.value, page: null })}
          />
        </Field>
      )}
      {found.length === 0 && <Empty title="No region has such a name" />}
      <div class="cards">
        {found.slice(offset, offset + CARDS_PER_PAGE).map((region) => (
          <RegionCard key={region.name} region={region} />
        ))}
      </div>
      <Pager of="regions" total={found.length} size={CARDS_PER_PAGE} offset={offset} onChange={setOffset} />
    </>
  );
}

function NoRegions(): VNode {
  return (
    <div class="card">
      <Empty title="Nothing is being watched yet">
        Add a region by drawing it or uploading its boundary, and choose where its imagery comes from. To look around
        first, run <code>leafwatch demo</code>.
      </Empty>
    </div>
  );
}

export function OverviewPage(): VNode {
  const { regions, settings } = useSite();
  return (
    <div class="stack">
      <div class="row apart">
        <h1>Regions</h1>
        {settings.can_write && (
          <a class={regions.data?.total === 0 ? "button primary" : "button"} href="/add">
            <Icon name="plus" />
            Add a region
          </a>
        )}
      </div>
      <Loaded resource={regions}>
        {({ items }) => {
          if (items.length === 0) {
            return <NoRegions />;
          }
          return items.length === 1 ? <OnlyRegion region={items[0]} /> : <Cards regions={items} />;
        }}
      </Loaded>
    </div>
  );
}
