import { afterAll, beforeAll, expect, test } from "vitest";
import { startKafka, type TestKafka } from "../support/kafka.ts";
import { collect, eventually, messagesOf, numbers, testBuses } from "../support/kafka-bus.ts";

let kafka: TestKafka;
beforeAll(async () => {
  kafka = await startKafka({ secure: true });
});
afterAll(() => kafka?.stop());

test.for(["plain", "scram-sha-256", "SCRAM-SHA-512"])("work flows over mutual TLS with %s", async (mechanism) => {
  const bus = await testBuses({ ...kafka.secureEnv, KAFKA_SASL_MECHANISM: mechanism }).connect();
  const seen = await collect(bus);
  await bus.publish("work", messagesOf(["hello"]));
  await eventually(() => expect(seen).toEqual(["hello"]));
});

const noCertificate = { KAFKA_TLS_CERT: "", KAFKA_TLS_KEY: "" };

test.for([
  ["a wrong password", { KAFKA_SASL_PASSWORD: "wrong" }, /check .*KAFKA_SASL_PASSWORD/],
  ["an unknown authority", { KAFKA_TLS_CA: "" }, /check .*KAFKA_TLS_CA/],
  ["no client certificate", noCertificate, /check .*client certificate/],
  ["no TLS", { ...noCertificate, KAFKA_TLS_CA: "" }, /check .*KAFKA_TLS/],
  ["no SASL", { KAFKA_SASL_MECHANISM: "", KAFKA_SASL_USERNAME: "", KAFKA_SASL_PASSWORD: "" }, /check .*KAFKA_SASL/],
] as const)("%s is refused with the setting to check", async ([, change, advice]) => {
  await expect(testBuses({ ...kafka.secureEnv, ...change }).connect()).rejects.toThrow(advice);
});

test("a killed broker shows as a fault, and work resumes when it is back", async () => {
  const { connect, logged } = testBuses({ KAFKA_BROKERS: kafka.brokers });
  const bus = await connect();
  const seen = await collect(bus);
  await bus.publish("work", messagesOf(numbers(20)));
  await eventually(() => expect(seen).toHaveLength(20));
  await kafka.restart(async () => {
    await eventually(() => expect(bus.faults().join()).toMatch(/consumer of .*work has stopped/));
    await expect(bus.publish("work", messagesOf(["lost"]))).rejects.toThrow("ECONNREFUSED");
  });
  await bus.publish("work", messagesOf(numbers(20, 20)));
  await eventually(() => expect(new Set(seen)).toEqual(new Set(numbers(40))));
  await eventually(() => expect(bus.faults()).toEqual([]));
  expect(logged.filter((line) => line.level > 30).length).toBeLessThanOrEqual(1);
});
