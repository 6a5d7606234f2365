import { setTimeout as sleep } from "node:timers/promises";
import kafkajs, { type Admin, type Kafka, type RetryOptions, type SASLOptions } from "kafkajs";
import type { Logger } from "pino";
import { InputError, messageOf, TransientError } from "../../../core/errors.ts";
import type { KafkaSettings } from "../kafka-settings.ts";
import { stopIdleTimers } from "./idle-timer.ts";

export interface Cluster {
  kafka: Kafka;
  settings: KafkaSettings;
  log: Logger;
  /** Creates the topic unless it exists. */
  ensureTopic(topic: string): Promise<void>;
}

/**
 * kafkajs nests its retries, so they multiply. They are kept short, and lasting faults are met with a fresh client.
 * Every field is given, since the library changes its defaults when NODE_ENV is `test`.
 */
export const RETRY: RetryOptions = { retries: 3, initialRetryTime: 50, multiplier: 2, factor: 0.2, maxRetryTime: 1000 };

/** The library's 1 s is too short for TLS to a distant or busy broker. */
const CONNECT_TIMEOUT_MS = 5000;

/** Kafka's usual choice: one copy can be lost while another is being serviced. */
const USUAL_REPLICATION = 3;

/** Brokers hear of a new topic a little after the controller has made it. */
const NEW_TOPIC_POLL_MS = 20;
const NEW_TOPIC_TIMEOUT_MS = 15_000;
const LEADER_TIMEOUT_MS = 5000;

export async function openCluster(settings: KafkaSettings, log: Logger): Promise<Cluster> {
  stopIdleTimers();
  const kafka = new kafkajs.Kafka({
    clientId: settings.prefix,
    brokers: settings.brokers,
    ssl: settings.tls,
    sasl: settings.sasl as SASLOptions | undefined,
    connectionTimeout: CONNECT_TIMEOUT_MS,
    // Each try goes to the next broker in the list.
    retry: { ...RETRY, retries: Math.max(RETRY.retries ?? 0, settings.brokers.length) },
    // The library logs as errors what it goes on to retry or to throw. What matters is reported by its callers.
    logLevel: log.isLevelEnabled("trace") ? kafkajs.logLevel.DEBUG : kafkajs.logLevel.INFO,
    logCreator: () => (entry) => {
      const { message, timestamp: _, ...details } = entry.log;
      log[entry.level === kafkajs.logLevel.DEBUG ? "trace" : "debug"]({ kafkajs: details }, message);
    },
  });
  await administer(kafka, (admin) => admin.describeCluster()).catch((error) => {
    const where = settings.brokers.join(", ");
    // Waiting mends neither a wrong password nor a wrong certificate.
    const Fault = /SASL|certificate|SSL routines/i.test(causeOf(error)) ? InputError : TransientError;
    throw new Fault(`Cannot connect to Kafka at ${where} (${causeOf(error)}): check ${suspectsOf(error)}.`);
  });
  const ensureTopic = (topic: string): Promise<void> =>
    administer(kafka, (admin) => createIfAbsent(admin, topic, settings)).catch((error) => {
      throw new TransientError(`Cannot find or create the Kafka topic ${topic} (${causeOf(error)}).`);
    });
  return { kafka, settings, log, ensureTopic };
}

/** The words of the innermost error, as the library wraps each in others that say only that it gave up. */
export function causeOf(error: unknown): string {
  const { cause, errors } = error as { cause?: unknown; errors?: unknown[] };
  const inner = cause ?? errors?.[0];
  // A refused connection to a name with several addresses comes with no message.
  return inner ? causeOf(inner) : messageOf(error).replace(/^Connection error: *|\.?\s*$/g, "") || "no connection";
}

function suspectsOf(error: unknown): string {
  const cause = causeOf(error);
  if (/SASL/i.test(cause)) {
    return "KAFKA_SASL_MECHANISM, KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD";
  }
  if (/certificate|SSL|TLS/i.test(cause)) {
    return "KAFKA_TLS, KAFKA_TLS_CA and the client certificate";
  }
  return /Closed connection|ECONNRESET/.test(cause)
    ? "whether that listener needs KAFKA_TLS, a client certificate or KAFKA_SASL_MECHANISM"
    : "KAFKA_BROKERS, and that a broker is running";
}

async function administer<Result>(kafka: Kafka, work: (admin: Admin) => Promise<Result>): Promise<Result> {
  const admin = kafka.admin({ retry: RETRY });
  try {
    await admin.connect();
    return await work(admin);
  } finally {
    await admin.disconnect();
  }
}

/** It looks first, so that topics made by an operator need no right to create them. */
async function createIfAbsent(admin: Admin, topic: string, settings: KafkaSettings): Promise<void> {
  const deadline = Date.now() + NEW_TOPIC_TIMEOUT_MS;
  while (!(await admin.listTopics()).includes(topic)) {
    if (Date.now() > deadline) {
      throw new Error("it does not appear after being created");
    }
    const { brokers } = await admin.describeCluster();
    const replicationFactor = settings.replication ?? Math.min(USUAL_REPLICATION, brokers.length);
    // The library's own wait fails on KRaft, whose brokers say "unknown topic" where it expects "no leader".
    await admin.createTopics({
      topics: [{ topic, numPartitions: settings.partitions, replicationFactor }],
      waitForLeaders: false,
    });
    await sleep(NEW_TOPIC_POLL_MS);
  }
  await untilLed(admin, topic);
}

/**
 * A new topic's partitions open one by one. A send that finds only some open is repeated whole, which doubles messages.
 * Offsets can be listed once all are open. If one stays shut, the others are still of use, so this gives up quietly.
 */
async function untilLed(admin: Admin, topic: string): Promise<void> {
  const deadline = Date.now() + LEADER_TIMEOUT_MS;
  while (!(await admin.fetchTopicOffsets(topic).catch(() => undefined)) && Date.now() < deadline) {
    await sleep(NEW_TOPIC_POLL_MS);
  }
}
