import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import { listSubscriptions, sendTestMessage } from "../../../src/features/notify/operations/subscriptions.ts";
import { PrivateAddressError } from "../../../src/io/net/address-guard.ts";
import { factsWith, webhookReceiver } from "../../support/subscribers.ts";
import { PUBLIC_URL, shareNotifier } from "./notifier.ts";

const setUp = shareNotifier();

function circle(longitude: number, radius: number, points: number) {
  const ring = Array.from({ length: points }, (_, at): [number, number] => {
    const angle = (2 * Math.PI * at) / points;
    return [longitude + radius * Math.cos(angle), 47 + radius * Math.sin(angle)];
  });
  return [[...ring, ring[0]]];
}

test("a webhook passes the reference library's check, and stays under 20 kB whatever the outline", async () => {
  const { hook, poll } = await setUp("Forêt d'Othe");
  const secret = `whsec_${Buffer.alloc(24, 7).toString("base64")}`;
  const [made, given] = [await hook(), await hook({ secret })];
  const islands = Array.from({ length: 400 }, (_, at) => circle(3 + at / 1000, 0.0001, 4));
  const [id] = await poll([{}, { shape: [circle(3, 0.01, 3000)], severity: 2 }, { shape: islands, severity: 1 }]);
  for (const { body, headers } of made.requests) {
    expect(new Webhook(made.secret).verify(body, headers)).toEqual(JSON.parse(body));
    expect(() => new Webhook(secret).verify(body, headers)).toThrow("No matching signature");
    expect(Buffer.byteLength(body)).toBeLessThan(20_000);
  }
  expect(made.bodies().map(({ data }) => data.geometry_detail)).toEqual(["full", "simplified", "omitted"]);
  expect(new Webhook(secret).verify(given.requests[0].body, given.requests[0].headers)).toMatchObject({
    type: "alert.confirmed",
    data: {
      summary: "4.2 ha of vegetation lost in North ridge (Forêt d'Othe)",
      simulated: false,
      url: `${PUBLIC_URL}/regions/For%C3%AAt%20d'Othe/alerts/${id}`,
      alert: { id, area_ha: 4.2, zone: "North ridge" },
      geometry: { type: "MultiPolygon", coordinates: factsWith().shape },
    },
  });
});

test("a zone's endless name cannot make a body too large", async () => {
  const { hook, poll } = await setUp("forest", { zone: "森".repeat(8000) });
  const receiver = await hook();
  await poll([{ shape: [circle(3, 0.01, 400)] }]);
  expect(Buffer.byteLength(receiver.requests[0].body)).toBeLessThan(20_000);
});

test("a hundred patches make one email and one Slack message, the most severe listed and the rest counted", async () => {
  const { hook, subscribe, poll, smtp } = await setUp();
  await subscribe({ channel: "email", target: "ana@example.org" });
  const slack = await hook({ channel: "slack" });
  const ids = await poll(Array.from({ length: 100 }, (_, at) => ({ severity: at + 1, areaHa: 2 })));
  expect(smtp.mails.map((mail) => mail.subject)).toEqual(["forest: 100 confirmed losses (200 ha)"]);
  expect(slack.requests).toHaveLength(1);
  for (const text of [smtp.mails[0].text, smtp.mails[0].html, slack.bodies()[0].text] as string[]) {
    const linked = [...text.matchAll(/regions\/forest\/alerts\/(\d+)/g)].map((match) => Number(match[1]));
    expect(linked).toEqual(ids.slice(90).reverse());
    expect(text).toContain("And 90 more");
  }

  // No retraction hides behind a count, and the fullest message is within Slack's limit.
  const retractions = ids.slice(0, 12).map((alertId) => ({ alertId }));
  await poll(Array(11).fill({ areaHa: 1 }), retractions);
  expect(smtp.mails[1].subject).toBe("forest: 11 confirmed losses (11 ha), 12 alerts retracted");
  expect(smtp.mails[1].text).toContain(`Also retracted or merged: alerts ${ids[1]}, ${ids[0]}.`);
  expect(slack.bodies()[1].blocks.length).toBeLessThanOrEqual(50);
});

test("a message reads as a sentence, says what is simulated, and keeps users' text as text", async () => {
  const zone = "<b>A&B</b> <!channel> @here *x*\r\nBcc: eve@example.org";
  const { hook, subscribe, poll, smtp } = await setUp("forest", { zone, simulated: true });
  await subscribe({ channel: "email", target: "ana@example.org", max_age_days: 36_500 });
  const slack = await hook({ channel: "slack", max_age_days: 36_500 });
  await poll([{ startedOn: "2024-06-03", confirmedOn: "2024-06-19" }]);
  const [mail] = smtp.mails;
  expect(mail.subject).toMatch(
    /^\[Simulated\] 4\.2 ha of vegetation lost in <b>A&B<\/b> <!channel> @here \*x\* +Bcc: eve/,
  );
  expect(mail.headers.has("bcc")).toBe(false);
  expect(mail.messageId).toMatch(/^<msg_\w{32}@example\.org>$/);
  expect(mail.text).toContain("First seen 3 Jun 2024, confirmed 19 Jun 2024. NDVI 0.31 where 0.82 was expected.");
  expect(mail.text).toContain("47.25000 N, 3.55000 E");
  expect(mail.html).toContain("This imagery is simulated.");
  expect(mail.html).not.toMatch(/<b>|<!channel/);
  expect(slack.requests[0].body).not.toMatch(/<b>|<!channel|@here/);
  const named = slack.bodies()[0].blocks.filter((block: object) => JSON.stringify(block).includes("*x*"));
  expect(named).toMatchObject([{ text: { type: "plain_text" } }]);
});

test("a refused SMTP password is reported without being repeated", async () => {
  const { subscribe, context, smtp } = await setUp();
  const { id } = await subscribe({ channel: "email", target: "ana@example.org" });
  const env = { SMTP_URL: smtp.url.replace("p%40ss%2Fword", "hunter2"), SMTP_FROM: smtp.from };
  const { state, error } = await sendTestMessage(context, id, env);
  expect([state, error]).toEqual(["failed", "Invalid login: 535 Wrong password"]);
  expect(await sendTestMessage(context, id, {})).toMatchObject({ error: expect.stringContaining("SMTP_URL") });
  expect(await sendTestMessage(context, id, { ...env, SMTP_URL: smtp.url })).toMatchObject({ state: "delivered" });
});

test("a subscription from the API is refused a private address, when it is made and again when it is used", async () => {
  const { database, context } = await setUp();
  const receiver = await webhookReceiver();
  await expect(createSubscription(database, { channel: "slack", target: receiver.url })).rejects.toThrow(
    PrivateAddressError,
  );
  await expect(listSubscriptions(database)).resolves.toEqual([]);
  // As if a public name had come to resolve to this machine.
  const { id, public_only } = await createSubscription(database, { channel: "webhook", target: "https://a.invalid/" });
  expect(public_only).toBe(true);
  for (const target of [receiver.url, receiver.url.replace("127.0.0.1", "localhost")]) {
    await database.rows("update subscriptions set target = $1", [target]);
    expect((await sendTestMessage(context, id, {})).error).toContain("is not a public address");
  }
  expect(receiver.requests).toEqual([]);
});
