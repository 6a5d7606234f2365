import type { VNode } from "preact";
import type { Delivery, DeliveryPage, Subscription } from "../../../../src/features/notify/schemas.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { Download } from "../../parts/download.tsx";
import { Badge, type Tone } from "../../parts/marks.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Loaded } from "../../parts/states.tsx";
import { capitalised, moment } from "../../words/format.ts";

const DELIVERIES_PER_PAGE = 10;

/** The server sends no news of deliveries. */
export const DELIVERIES_EVERY_MS = 10_000;

const TONES: Record<Delivery["state"], Tone> = { delivered: "good", pending: "caution", failed: "bad" };

function Row({ delivery, to }: { delivery: Delivery; to?: Subscription }): VNode {
  const { summary, state, created_at, next_try_at, error } = delivery;
  const facts = [
    moment(created_at),
    to && `to ${to.target}`,
    state === "pending" && next_try_at && `next try ${moment(next_try_at)}`,
  ];
  return (
    <li class="noted">
      <div class="entry-text">
        {summary}
        <span class="note">{facts.filter(Boolean).join(" · ")}</span>
        {error && <span class="note">{error}</span>}
      </div>
      <Badge tone={TONES[state]}>{capitalised(state)}</Badge>
    </li>
  );
}

export function Deliveries({ subscriptions }: { subscriptions: Subscription[] }): VNode {
  const [offset, setOffset] = useOffset("page", DELIVERIES_PER_PAGE);
  const url = api("/deliveries", { limit: DELIVERIES_PER_PAGE, offset });
  const deliveries = useResource<DeliveryPage>(url, { everyMs: DELIVERIES_EVERY_MS, keep: true });
  return (
    <section class="card stack tight" aria-label="Messages">
      <div class="row apart">
        <h2>Messages</h2>
        <Download href={api("/deliveries")} format="JSON" of="the latest messages" />
      </div>
      <Loaded resource={deliveries}>
        {({ items, total }) => (
          <>
            {total === 0 && <p class="muted">None has been sent so far.</p>}
            <ul class="divided">
              {items.map((delivery) => (
                <Row
                  key={delivery.id}
                  delivery={delivery}
                  to={subscriptions.find(({ id }) => id === delivery.subscription)}
                />
              ))}
            </ul>
            <Pager of="messages" total={total} size={DELIVERIES_PER_PAGE} offset={offset} onChange={setOffset} />
          </>
        )}
      </Loaded>
    </section>
  );
}
