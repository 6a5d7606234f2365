import { randomUUID } from "node:crypto";
import kafkajs from "kafkajs";
import { pino } from "pino";
import { inject, onTestFinished, vi } from "vitest";
import type { Bus, Subscription } from "../../src/platform/bus/bus.ts";
import { connectKafka } from "../../src/platform/bus/kafka.ts";
import { type KafkaSettings, kafkaSettings } from "../../src/platform/bus/kafka-settings.ts";

export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

export const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, index) => String(from + index));

export const messagesOf = (values: string[], key?: string) => values.map((value) => ({ key: key ?? value, value }));

/** Buses under a prefix of their own, closed when the test ends. `topic` is the broker's name for the topic "work". */
export function testBuses(env: Record<string, string> = {}) {
  const settings = kafkaSettings({
    KAFKA_BROKERS: inject("kafkaBrokers"),
    KAFKA_PREFIX: `test-${randomUUID()}`,
    KAFKA_PARTITIONS: "6",
    KAFKA_SESSION_TIMEOUT_MS: "6000",
    ...env,
  }) as KafkaSettings;
  const logged: { level: number; msg: string }[] = [];
  const log = pino({ level: "debug" }, { write: (line) => logged.push(JSON.parse(line)) });
  return {
    topic: `${settings.prefix}.work`,
    logged,
    async connect() {
      const bus = await connectKafka(settings, log);
      onTestFinished(() => bus.close());
      return bus;
    },
    /** A client that is no part of the bus, for seeing what the broker sees. */
    async observer() {
      const kafka = new kafkajs.Kafka({ brokers: settings.brokers, logLevel: kafkajs.logLevel.NOTHING });
      const admin = kafka.admin();
      await admin.connect();
      onTestFinished(() => admin.disconnect());
      return { kafka, admin };
    },
  };
}

/** Subscribes to "work", and gives the growing list of values whose handler has finished. */
export async function collect(bus: Bus, subscription: Partial<Subscription> = {}) {
  const seen: string[] = [];
  await bus.subscribe("work", {
    batchSize: 1,
    concurrency: 1,
    ...subscription,
    async handle(values) {
      await subscription.handle?.(values);
      seen.push(...values);
    },
  });
  return seen;
}
