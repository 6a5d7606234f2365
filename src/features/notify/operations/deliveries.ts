/** The log of what was sent to subscribers, for the command and the API. */
import type { Channel } from "../../../core/notify/content.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type DeliveryFilter, type DeliveryState, queryDeliveries } from "../sql/deliveries.ts";
import { subscriptionNumbered } from "../sql/subscriptions.ts";

export type DeliveryRecord = {
  id: string;
  subscription: number;
  channel: Channel;
  summary: string;
  alerts: number[];
  state: DeliveryState;
  attempts: number;
  /** The cause of the latest try, if that failed. */
  error: string | null;
  created_at: string;
  finished_at: string | null;
  next_try_at: string | null;
  tries: { at: string; error: string | null }[];
};

export async function listDeliveries(sql: Sql, filter: DeliveryFilter = {}): Promise<DeliveryRecord[]> {
  if (filter.subscriptionId !== undefined) {
    await subscriptionNumbered(sql, filter.subscriptionId);
  }
  return (await queryDeliveries(sql, filter)).map((delivery) => ({
    id: delivery.messageId,
    subscription: delivery.subscriptionId,
    channel: delivery.channel,
    summary: delivery.summary,
    alerts: delivery.alertIds,
    state: delivery.state,
    attempts: delivery.tries.length,
    error: delivery.tries.at(-1)?.error ?? null,
    created_at: delivery.createdAt.toISOString(),
    finished_at: delivery.finishedAt?.toISOString() ?? null,
    next_try_at: delivery.nextTryAt?.toISOString() ?? null,
    tries: delivery.tries.map(({ at, error }) => ({ at: new Date(at).toISOString(), error })),
  }));
}
