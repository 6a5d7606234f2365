import { randomUUID } from "node:crypto";
import type { EachMessagePayload } from "kafkajs";
import { expect, inject, onTestFinished, test } from "vitest";
import { listDeliveries } from "../../src/features/notify/operations/deliveries.ts";
import { createSubscription } from "../../src/features/notify/operations/subscribe.ts";
import { sendTestMessage } from "../../src/features/notify/operations/subscriptions.ts";
import { kafkaSettings } from "../../src/platform/bus/kafka-settings.ts";
import { eventually, testBuses } from "../support/kafka-bus.ts";
import { scratchLeafwatch } from "../support/leafwatch.ts";
import { regionOfAlerts } from "../support/subscribers.ts";

test("alerts reach an outside consumer as CloudEvents, an alert's in order in one partition", async () => {
  const env = { KAFKA_BROKERS: inject("kafkaBrokers"), KAFKA_PREFIX: `test-${randomUUID()}`, KAFKA_PARTITIONS: "3" };
  const { database, context, catchUp } = await scratchLeafwatch({ stages: ["notify"], kafka: kafkaSettings(env) });
  const forest = await regionOfAlerts(database, "forest");
  const { id } = await createSubscription(database, { channel: "kafka", target: "alerts" });
  const [alertId] = await forest.poll([{}]);
  await catchUp();
  await forest.poll([], [{ alertId }]);
  await catchUp();
  expect(await sendTestMessage(context, id, env)).toMatchObject({ state: "delivered" });

  const consumer = (await testBuses().observer()).kafka.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 200 });
  await consumer.connect();
  onTestFinished(() => consumer.disconnect());
  await consumer.subscribe({ topic: `${env.KAFKA_PREFIX}.events.alerts`, fromBeginning: true });
  const received: EachMessagePayload[] = [];
  await consumer.run({ eachMessage: async (payload) => void received.push(payload) });
  await eventually(() => expect(received).toHaveLength(3));

  const events = received
    .filter(({ message }) => String(message.key) === String(alertId))
    .map(({ partition, message }) => ({
      partition,
      ...Object.fromEntries(Object.entries(message.headers ?? {}).map(([name, value]) => [name, String(value)])),
      data: JSON.parse(String(message.value)),
    }));
  const [, retracted, confirmed] = await listDeliveries(database);
  const common = {
    partition: events[0].partition,
    "content-type": "application/json",
    ce_specversion: "1.0",
    ce_source: "/leafwatch",
    data: { alert: { id: alertId, area_ha: 4.2 } },
  };
  expect(events).toMatchObject([
    { ...common, ce_id: confirmed.id, ce_time: confirmed.created_at, ce_type: "leafwatch.alert.confirmed" },
    { ...common, ce_id: retracted.id, ce_time: retracted.created_at, ce_type: "leafwatch.alert.retracted" },
  ]);
});
