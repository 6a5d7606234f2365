import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import { scratchLeafwatch } from "../../support/leafwatch.ts";
import { regionOfAlerts, webhookReceiver } from "../../support/subscribers.ts";

test("kill -9 in the middle of a request loses nothing, and a run ends although an endpoint is down", async () => {
  const { command, database } = await scratchLeafwatch({ stages: [] });
  const forest = await regionOfAlerts(database, "forest");
  const [receiver, down] = [await webhookReceiver(), await webhookReceiver()];
  down.answer = (response) => response.destroy();
  const secret = (await command.run("subscribe", "forest", "--webhook", receiver.url)).trim();
  await createSubscription(database, { channel: "webhook", target: down.url }, { allowPrivate: true });
  const ids = await forest.poll([{}, {}, {}]);

  const doomed = command.start("run", "--role", "notifier");
  receiver.answer = (response) => (receiver.requests.length === 2 ? doomed.child.kill("SIGKILL") : response.end());
  await doomed.ended;
  // The dead process's leases run out without the test waiting for them.
  await database.rows("update subscriptions set leased_until = leased_until - interval '10 seconds'");
  const { status, stderr } = await command.attempt("run", "--once", "--role", "notifier");

  expect(receiver.heard()).toEqual([0, 1, 1, 2].map((at) => `confirmed ${ids[at]}`));
  const [, cut, repeated] = receiver.requests;
  expect([repeated.headers["webhook-id"], repeated.body]).toEqual([cut.headers["webhook-id"], cut.body]);
  expect(new Webhook(secret).verify(repeated.body, repeated.headers)).toMatchObject({ type: "alert.confirmed" });
  expect(status).toBe(1);
  expect(stderr).toMatch(/Subscription 2 \(http:\S+\/…\) has 3 messages left for a later run: socket hang up/);
  expect(stderr + (await command.run("subscriptions", "--format", "json"))).not.toMatch(/private-token|whsec_/);
  expect(await command.csv("deliveries", "1")).toMatchObject(Array(3).fill({ state: "delivered", attempts: "1" }));
});
