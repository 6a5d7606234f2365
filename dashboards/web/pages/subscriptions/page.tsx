import type { VNode } from "preact";
import type { Delivery, Subscription, SubscriptionPage } from "../../../../src/features/notify/schemas.ts";
import { MOST_ITEMS } from "../../../../src/platform/http/limits.ts";
import { useIsSimulated, useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { ActionButton, Outcome } from "../../parts/form.tsx";
import { Badge, Notice, SimulatedBadge } from "../../parts/marks.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { plural } from "../../words/format.ts";
import { DELIVERIES_EVERY_MS, Deliveries } from "./deliveries.tsx";
import { Subscribe } from "./subscribe.tsx";
import { CHANNEL_WORDS, describeFilter } from "./words.ts";

function Item({ subscription }: { subscription: Subscription }): VNode {
  const { id, channel, target, region, enabled, disabled_because, pending, last_error, watch_status } = subscription;
  const isSimulated = useIsSimulated();
  const action = useAction();
  const url = api(`/subscriptions/${id}`);

  async function test(): Promise<string> {
    const { state, error } = await send<Delivery>("POST", `${url}/test`);
    if (state !== "delivered") {
      throw new Error(`The test message was not delivered. ${error ?? ""}`);
    }
    return "The test message was delivered.";
  }

  return (
    <li class="stack tight">
      <div class="row">
        <Badge tone="unknown">{CHANNEL_WORDS[channel].label}</Badge>
        <strong class="verbatim">{target}</strong>
        {!enabled && <Badge tone="caution">Paused</Badge>}
        {isSimulated(region) && <SimulatedBadge />}
      </div>
      <p class="muted">
        {region ?? "All regions"}: {describeFilter(subscription)}.
      </p>
      {disabled_because && <p class="note">{disabled_because}</p>}
      {pending > 0 && last_error && (
        <Notice tone="caution" icon="warning">
          {plural(pending, "message")} waiting. {last_error}
        </Notice>
      )}
      <div class="row">
        <ActionButton action={action} work={test}>
          Send a test
        </ActionButton>
        <ActionButton action={action} work={() => send("PATCH", url, { enabled: !enabled })}>
          {enabled ? "Pause" : "Resume"}
        </ActionButton>
        <ActionButton action={action} work={() => send("PATCH", url, { watch_status: !watch_status })}>
          {watch_status ? "Tell of alerts alone" : "Tell if watching stops"}
        </ActionButton>
        <ActionButton
          action={action}
          work={() => send("DELETE", url)}
          caution={`Stop sending to ${target}, and drop its messages?`}
        >
          Remove
        </ActionButton>
      </div>
      <Outcome action={action} />
    </li>
  );
}

function Subscriptions(): VNode {
  const url = api("/subscriptions", { limit: MOST_ITEMS });
  const subscriptions = useResource<SubscriptionPage>(url, { on: ["removed"], everyMs: DELIVERIES_EVERY_MS });
  return (
    <Loaded resource={subscriptions}>
      {({ items }) =>
        items.length === 0 ? (
          <div class="card">
            <Empty title="Nobody is told of alerts yet">
              A subscription sends new alerts by email, to Slack or to a program. Old years never cause a message.
            </Empty>
          </div>
        ) : (
          <>
            <ul class="card divided" aria-label="Subscriptions">
              {items.map((subscription) => (
                <Item key={subscription.id} subscription={subscription} />
              ))}
            </ul>
            <Deliveries subscriptions={items} />
          </>
        )
      }
    </Loaded>
  );
}

export function SubscriptionsPage(): VNode {
  const canWrite = useSite().settings.can_write;
  return (
    <div class="stack">
      <h1>Subscriptions</h1>
      {canWrite ? (
        <div class="columns wide-first">
          <div class="stack">
            <Subscriptions />
          </div>
          <Subscribe />
        </div>
      ) : (
        <Empty title="Your token can only read">
          Subscriptions hold people's addresses, so they need one that can write.
        </Empty>
      )}
    </div>
  );
}
