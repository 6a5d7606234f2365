import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { kafkaSettings } from "../../../src/platform/bus/kafka-settings.ts";

const settingsWith = (env: NodeJS.ProcessEnv) => kafkaSettings({ KAFKA_BROKERS: "kafka:9092", ...env });

test("there are no settings without brokers", () => {
  expect(kafkaSettings({})).toBeUndefined();
  expect(kafkaSettings({ KAFKA_BROKERS: " ", KAFKA_PREFIX: "other" })).toBeUndefined();
});

test("empty variables leave the defaults", () => {
  expect(settingsWith({ KAFKA_BROKERS: "a:1, b.c:2,", KAFKA_PREFIX: "", KAFKA_TLS: "", KAFKA_PARTITIONS: "" })).toEqual(
    {
      brokers: ["a:1", "b.c:2"],
      prefix: "leafwatch",
      partitions: 24,
      sessionTimeoutMs: 15_000,
    },
  );
});

test("TLS can be asked for without files", () => {
  expect(settingsWith({ KAFKA_TLS: "TRUE" })?.tls).toEqual({});
  expect(settingsWith({ KAFKA_TLS: "false" })?.tls).toBeUndefined();
});

test.for([
  ["KAFKA_BROKERS", "kafka"],
  ["KAFKA_BROKERS", "PLAINTEXT://kafka:9092"],
  ["KAFKA_BROKERS", "kafka:99999"],
  ["KAFKA_BROKERS", ","],
  ["KAFKA_PREFIX", "my farm"],
  ["KAFKA_PARTITIONS", "0"],
  ["KAFKA_REPLICATION", "1.5"],
  ["KAFKA_SESSION_TIMEOUT_MS", "30"],
  ["KAFKA_TLS", "maybe"],
  ["KAFKA_TLS_CA", "absent.pem"],
  ["KAFKA_TLS_CA", fileURLToPath(import.meta.url)],
  ["KAFKA_SASL_MECHANISM", "gssapi"],
])("%s=%s is refused by name", ([name, value]) => {
  expect(() => settingsWith({ [name]: value })).toThrow(name);
});

test("half of a login is refused", () => {
  expect(() => settingsWith({ KAFKA_SASL_MECHANISM: "plain", KAFKA_SASL_USERNAME: "me" })).toThrow("_PASSWORD");
  expect(() => settingsWith({ KAFKA_SASL_USERNAME: "me", KAFKA_SASL_PASSWORD: "secret" })).toThrow("_MECHANISM");
});
