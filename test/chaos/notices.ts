import { expect } from "vitest";
import { groupBy } from "../../src/core/groups.ts";
import { until, type World } from "./world.ts";

/** Every message of the outbox came, under its one id, and no other did. */
async function expectOutboxDelivered({ postgres, webhook, mail, count }: World) {
  await until("the outbox is empty", async () => {
    return (await postgres.rows("select from deliveries where state = 'pending'")).length === 0;
  });
  const outbox = await postgres.rows(
    "select message_id, state, channel from deliveries join subscriptions s on s.id = subscription_id",
  );
  const idsOf = (channel: string) =>
    new Set(outbox.filter((row) => row.channel === channel).map((row) => row.message_id));
  const posts = groupBy(webhook.requests, (request) => request.headers["webhook-id"]);
  expect.soft(outbox.filter((row) => row.state !== "delivered")).toEqual([]);
  expect.soft(new Set(posts.keys())).toEqual(idsOf("webhook"));
  expect.soft(new Set(mail.mails.map(({ messageId }) => messageId?.match(/<(.*)@/)?.[1]))).toEqual(idsOf("email"));
  for (const repeats of posts.values()) {
    expect.soft(new Set(repeats.map((request) => request.body)).size, "bodies under one id").toBe(1);
  }
  count("webhook messages", posts.size);
  count("webhook messages repeated", webhook.requests.length - posts.size);
  count("emails", idsOf("email").size);
  return [...posts.values()].map(([first]) => JSON.parse(first.body));
}

/** Judged by what the webhook heard: it knows how each alert stands, and was told nothing twice under two ids. */
export async function expectAllTold(world: World) {
  const messages = await expectOutboxDelivered(world);
  const heardOf = groupBy(messages, ({ data }) => data.alert.id as number);
  const successors = new Set(messages.map(({ data }) => data.merged_into?.id));
  for (const { id, status } of await world.postgres.rows("select id::integer, status from alerts")) {
    const heard = (heardOf.get(id) ?? []).map(({ type }) => type.replace("alert.", ""));
    const about = `what was heard of alert ${id}, which is ${status}`;
    expect.soft(heard, about).toEqual([...new Set(heard)]);
    if (status !== "retracted") {
      expect.soft(heard, about).not.toContain("retracted");
      // One that a late granule has made provisional again is not announced anew.
      const known = status === "provisional" ? heard.length > 0 : heard.includes(status);
      expect.soft(known, `${about}: ${heard}`).toBe(true);
    } else if (heard.length > 0 || successors.has(id)) {
      expect.soft(heard.at(-1), about).toBe("retracted");
      expect.soft(heard.length > 1 || successors.has(id), about).toBe(true);
      world.count("alerts told and retracted");
    }
  }
}
