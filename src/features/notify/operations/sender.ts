/** Sends what is due in the outbox. It runs beside the stages and holds no lock of theirs, so it never delays them. */
import { randomUUID } from "node:crypto";
import { messageOf } from "../../../core/errors.ts";
import { backOffOf } from "../../../core/notify/retry.ts";
import { repeat } from "../../../platform/jobs/repeat.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { send, type Transports } from "../channels/send.ts";
import { expireDeliveries, pruneDeliveries } from "../sql/deliveries.ts";
import { leaseDueSubscriptions, nextDelivery, recordAttempt, releaseLease, renewLeases } from "../sql/outbox.ts";
import type { Subscription } from "../sql/subscriptions.ts";

/** Another process may fill the outbox, so it is polled, and a message waits up to this long. */
const POLL_PAUSE_MS = 500;

/** The subscribers of a process that was killed wait this long for another. A live one renews with every look. */
const LEASE_SECONDS = 10;

/** Each holds one socket, and a process may commonly have 1,024 files open. */
const SUBSCRIBERS_AT_ONCE = 256;

/** Long enough for a holiday. After that, the dashboard says better how things stand. */
const LONGEST_WAIT_DAYS = 30;

const LOG_DAYS = 90;
const PRUNE_PAUSE_MS = 3_600_000;

export function startSender(
  context: Pick<Context, "database" | "log">,
  transports: Transports,
): { stop(): Promise<void> } {
  const { database, log } = context;
  const lease = randomUUID();
  const rounds = new Map<number, Promise<void>>();
  let stopping = false;

  /** One message at a time, until none is due, the endpoint has earned a rest, or the lease is lost. */
  async function sendDue(to: Subscription): Promise<void> {
    while (!stopping) {
      const delivery = await nextDelivery(database, to.id, lease);
      if (!delivery) {
        return;
      }
      const failure = await send(to, delivery, transports);
      const backOff = failure && backOffOf(failure, delivery.attempts, delivery.failures);
      await recordAttempt(database, delivery.id, failure, backOff);
      if (failure) {
        const retried = backOff?.retrySeconds === undefined ? "It is given up." : "It will be tried again.";
        const sequel = failure.gone ? "The subscription is disabled." : retried;
        const fields = { subscription: to.id, message: delivery.messageId };
        log.warn(fields, `A message for subscription ${to.id} was not delivered: ${failure.error}. ${sequel}`);
      }
    }
  }

  async function runRound(to: Subscription): Promise<void> {
    try {
      await sendDue(to);
      await releaseLease(database, to.id, lease);
    } catch (error) {
      log.warn(`Cannot work through the messages of subscription ${to.id}, and will try again: ${messageOf(error)}`);
    } finally {
      rounds.delete(to.id);
    }
  }

  const outboxLoop = repeat("read the outbox", POLL_PAUSE_MS, log, async () => {
    const held = [...rounds.keys()];
    if (held.length > 0) {
      await renewLeases(database, held, lease, LEASE_SECONDS);
    }
    const room = stopping ? 0 : SUBSCRIBERS_AT_ONCE - held.length;
    for (const to of await leaseDueSubscriptions(database, { lease, seconds: LEASE_SECONDS, held, room })) {
      rounds.set(to.id, runRound(to));
    }
  });
  const pruner = repeat("prune the delivery log", PRUNE_PAUSE_MS, log, async () => {
    await expireDeliveries(database, LONGEST_WAIT_DAYS);
    await pruneDeliveries(database, LOG_DAYS);
  });

  return {
    async stop(): Promise<void> {
      stopping = true;
      // The outbox loop keeps the leases of the messages in progress, and its last look may have begun another round.
      await Promise.all(rounds.values());
      await Promise.all([outboxLoop.stop(), pruner.stop()]);
      await Promise.all(rounds.values());
    },
  };
}
