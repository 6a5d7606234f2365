import type { ServerResponse } from "node:http";
import { expect, test, vi } from "vitest";
import { backOffOf } from "../../../src/core/notify/retry.ts";
import { send } from "../../../src/features/notify/channels/send.ts";
import { listDeliveries } from "../../../src/features/notify/operations/deliveries.ts";
import { startSender } from "../../../src/features/notify/operations/sender.ts";
import { enableSubscription, listSubscriptions } from "../../../src/features/notify/operations/subscriptions.ts";
import { subscriptionNumbered } from "../../../src/features/notify/sql/subscriptions.ts";
import { shareNotifier } from "./notifier.ts";

const setUp = shareNotifier();
const answering =
  (status: number, headers = {}) =>
  (response: ServerResponse) =>
    response.writeHead(status, headers).end();
const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000 });

test("the pauses between ten tries add up to 75 h 35 min 5 s", () => {
  const pauses = Array.from({ length: 10 }, (_, attempts) => backOffOf({ error: "" }, attempts, 0).retrySeconds);
  expect(pauses.pop()).toBeUndefined();
  expect(pauses.reduce((sum, pause) => Number(sum) + Number(pause))).toBe(75 * 3600 + 35 * 60 + 5);
});

test("a refused message holds back its own alert alone, keeps its id, and is given up after ten tries", async () => {
  const { hook, poll, letTimePass, database, logged } = await setUp();
  const receiver = await hook({ statuses: ["provisional", "confirmed"] });
  receiver.answer = (response, body) => answering(body.includes("alert.provisional") ? 400 : 204)(response);
  const [stuck] = await poll([{ status: "provisional" }]);
  await database.rows("update deliveries set not_before = now() + interval '1 hour'");
  const [, other] = await poll([{ id: stuck }, { severity: 1 }]);
  expect(receiver.heard()).toEqual([`provisional ${stuck}`, `confirmed ${other}`]);
  for (let round = 0; round < 10; round++) {
    await letTimePass();
  }
  expect(receiver.heard().slice(2)).toEqual([...Array(9).fill(`provisional ${stuck}`), `confirmed ${stuck}`]);
  const [failed] = await listDeliveries(database, { states: ["failed"] });
  expect(failed).toMatchObject({ alerts: [stuck], attempts: 10, error: "The endpoint answered 400" });
  expect(receiver.requests.filter(({ headers }) => headers["webhook-id"] === failed.id)).toHaveLength(10);
  const shown = JSON.stringify([logged, failed, await listSubscriptions(database)]);
  expect(shown).toContain("It is given up.");
  expect(shown).not.toMatch(/private-token|whsec_/);
});

test("a redirect is not followed, Retry-After rests the whole endpoint, and 410 disables until enabled", async () => {
  const { hook, poll, database, catchUp } = await setUp();
  const [moved, busy, dated, gone] = [await hook(), await hook(), await hook(), await hook()];
  const inAnHour = Date.now() + 3_600_000;
  moved.answer = answering(307, { location: "/elsewhere" });
  busy.answer = answering(429, { "retry-after": "3600" });
  dated.answer = answering(500, { "retry-after": new Date(inAnHour).toUTCString() });
  gone.answer = answering(410);
  await poll([{}, {}]);
  expect(new Set(moved.requests.map(({ path }) => path))).toEqual(new Set(["/hook/private-token"]));
  expect(await listDeliveries(database, { states: ["delivered", "failed"] })).toEqual([]);
  for (const { id, requests } of [busy, dated]) {
    expect(requests).toHaveLength(1);
    const [untried] = await listDeliveries(database, { subscriptionId: id });
    expect(Math.abs(Date.parse(untried.next_try_at as string) - inAnHour)).toBeLessThan(60_000);
  }
  expect((await listSubscriptions(database)).map(({ enabled }) => enabled)).toEqual([true, true, true, false]);
  gone.answer = answering(200);
  await enableSubscription(database, gone.id);
  await catchUp();
  expect(await listDeliveries(database, { subscriptionId: gone.id, states: ["delivered"] })).toHaveLength(2);
});

test("an endpoint that never answers delays neither another subscriber nor the next poll, and times out", async () => {
  const { hook, alertsOf, database } = await setUp();
  const [silent, healthy] = [await hook(), await hook()];
  silent.answer = () => {};
  await alertsOf.poll([{}, {}]);
  await soon(() => expect([silent.requests.length, healthy.requests.length]).toEqual([1, 2]));
  await alertsOf.poll([{}]);
  await soon(() => expect([silent.requests.length, healthy.requests.length]).toEqual([1, 3]));
  const message = { messageId: "msg_1", createdAt: new Date(), content: { kind: "test" } } as const;
  const to = await subscriptionNumbered(database, silent.id);
  const timedOut = { error: "No answer in 0.3 s", down: true };
  expect(await send(to, message, { timeoutMs: 300 })).toEqual(timedOut);
  // An HTTP server never gives the greeting that a mail client waits for.
  const smtp = { url: `smtp://${new URL(silent.url).host}`, from: "alerts@example.org" };
  const byEmail = { ...to, channel: "email", target: "ana@example.org" } as const;
  expect(await send(byEmail, message, { smtp, timeoutMs: 300 })).toEqual(timedOut);
});

test("several senders send each message once, and an alert's in order", async () => {
  const { hook, poll, context } = await setUp();
  const receivers = await Promise.all([1, 2, 3].map(() => hook({ statuses: ["confirmed", "ended"] })));
  for (const receiver of receivers) {
    // Slow enough for every sender to look while the others are sending.
    receiver.answer = (response) => setTimeout(() => response.end(), 30);
  }
  const senders = [1, 2].map(() => startSender(context, { timeoutMs: 60_000 }));
  const ids = await poll(Array(12).fill({ status: "ended" }));
  await Promise.all(senders.map((sender) => sender.stop()));
  for (const receiver of receivers) {
    expect(receiver.heard()).toEqual(ids.flatMap((id) => [`confirmed ${id}`, `ended ${id}`]));
  }
});
