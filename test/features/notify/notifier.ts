import { afterAll, beforeAll, onTestFinished } from "vitest";
import { createSubscription, type SubscriptionRequest } from "../../../src/features/notify/operations/subscribe.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { mailServer, regionOfAlerts, webhookReceiver } from "../../support/subscribers.ts";

export const PUBLIC_URL = "https://forest.example.org";

/** One notifier and one mail server for a whole file. Gives the function that makes a test its own region. */
export function shareNotifier(timeoutMs = 60_000) {
  let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
  let smtp: Awaited<ReturnType<typeof mailServer>>;
  beforeAll(async () => {
    smtp = await mailServer();
    leafwatch = await openLeafwatch({ stages: ["notify"], delivery: { smtp, publicUrl: PUBLIC_URL, timeoutMs } });
  });
  afterAll(async () => {
    await leafwatch.close();
    await smtp.close();
  });

  return async (name = "forest", options?: Parameters<typeof regionOfAlerts>[2]) => {
    const { database } = leafwatch;
    const region = await regionOfAlerts(database, name, options);
    onTestFinished(async () => {
      await database.rows("delete from subscriptions");
      await database.rows("delete from regions");
      smtp.mails.length = 0;
    });
    const subscribe = (request: SubscriptionRequest) =>
      createSubscription(database, { region: name, ...request }, { allowPrivate: true });
    return {
      ...leafwatch,
      smtp,
      subscribe,
      alertsOf: region,
      /** A subscription to a receiver of its own. */
      async hook(request: Partial<SubscriptionRequest> = {}) {
        const receiver = await webhookReceiver();
        const { id, secret } = await subscribe({ channel: "webhook", target: receiver.url, ...request });
        return Object.assign(receiver, { id, secret: secret as string });
      },
      /** Writes a poll's alerts, and waits until all that is due has been tried. */
      async poll(...changes: Parameters<typeof region.poll>) {
        const ids = await region.poll(...changes);
        await leafwatch.catchUp();
        return ids;
      },
      /** Lets every back-off run out. */
      async letTimePass() {
        await database.rows("update deliveries set not_before = now()");
        await database.rows("update subscriptions set resting_until = now()");
        await leafwatch.catchUp();
      },
    };
  };
}
