import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { InputError, messageOf } from "../../core/errors.ts";

const MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"] as const;

export interface KafkaSettings {
  /** Each as `host:port`. */
  brokers: string[];
  /** Topics and their consumer groups are named `<prefix>.<topic>`. */
  prefix: string;
  /** Of a topic that Leafwatch creates. It is also the most workers that can share a stage. */
  partitions: number;
  /** Of a topic that Leafwatch creates. Undefined means 3, or the number of brokers if that is less. */
  replication?: number;
  /** How long the work of a dead worker waits before it goes to the others. */
  sessionTimeoutMs: number;
  /** PEM texts. Without `ca`, Node's own authorities are trusted. */
  tls?: { ca?: string; cert?: string; key?: string; passphrase?: string };
  sasl?: { mechanism: (typeof MECHANISMS)[number]; username: string; password: string };
}

/** Divides evenly among 1, 2, 3, 4, 6, 8 or 12 workers. */
const DEFAULT_PARTITIONS = 24;

/** A third of Kafka's default, which is safe because no pixel work runs on the thread that sends heartbeats. */
const DEFAULT_SESSION_TIMEOUT_MS = 15_000;

/** Undefined without `KAFKA_BROKERS`. A variable that is empty counts as unset, as Compose leaves them so. */
export function kafkaSettings(env: NodeJS.ProcessEnv): KafkaSettings | undefined {
  if (!env.KAFKA_BROKERS?.trim()) {
    return undefined;
  }
  return {
    brokers: brokersOf(env.KAFKA_BROKERS),
    prefix: prefixOf(env.KAFKA_PREFIX || "leafwatch"),
    partitions: wholeNumber(env, "KAFKA_PARTITIONS", 1, 10_000) ?? DEFAULT_PARTITIONS,
    replication: wholeNumber(env, "KAFKA_REPLICATION", 1, 100),
    sessionTimeoutMs: wholeNumber(env, "KAFKA_SESSION_TIMEOUT_MS", 1000, 1_800_000) ?? DEFAULT_SESSION_TIMEOUT_MS,
    tls: tlsOf(env),
    sasl: saslOf(env),
  };
}

function brokersOf(list: string): string[] {
  const brokers = list.split(/[\s,]+/).filter(Boolean);
  const isAddress = (broker: string): boolean => /^[\w.-]+:[1-9]\d*$/.test(broker) && +broker.split(":")[1] < 65_536;
  if (brokers.length === 0 || !brokers.every(isAddress)) {
    // The value is not repeated, since a URL might hold a password.
    throw new InputError("KAFKA_BROKERS must list host:port with no scheme, such as kafka-1:9092,kafka-2:9092.");
  }
  return brokers;
}

function prefixOf(prefix: string): string {
  if (!/^[\w.-]{1,200}$/.test(prefix)) {
    throw new InputError(`KAFKA_PREFIX is "${prefix}". Use up to 200 letters, digits, dots, hyphens and underscores.`);
  }
  return prefix;
}

function wholeNumber(env: NodeJS.ProcessEnv, name: string, least: number, most: number): number | undefined {
  const text = env[name]?.trim();
  if (!text) {
    return undefined;
  }
  if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most) {
    throw new InputError(`${name} is "${text}". Use a whole number from ${least} to ${most}.`);
  }
  return Number(text);
}

function tlsOf(env: NodeJS.ProcessEnv): KafkaSettings["tls"] {
  const wanted = env.KAFKA_TLS?.trim().toLowerCase();
  if (wanted && !["true", "1", "false", "0"].includes(wanted)) {
    throw new InputError(`KAFKA_TLS is "${env.KAFKA_TLS}". Use true or false.`);
  }
  const ca = pemOf(env, "KAFKA_TLS_CA", "CERTIFICATE");
  const cert = pemOf(env, "KAFKA_TLS_CERT", "CERTIFICATE");
  const key = pemOf(env, "KAFKA_TLS_KEY", "PRIVATE KEY");
  const on = wanted === "true" || wanted === "1";
  if (!ca && !cert && !key) {
    return on ? {} : undefined;
  }
  if (wanted && !on) {
    throw new InputError("KAFKA_TLS is off, yet KAFKA_TLS_CA, _CERT or _KEY is set. Unset one or the other.");
  }
  if (!cert !== !key) {
    throw new InputError("A client certificate needs both KAFKA_TLS_CERT and KAFKA_TLS_KEY.");
  }
  const tls = { ca, cert, key, passphrase: env.KAFKA_TLS_KEY_PASSWORD || undefined };
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new InputError(
      `KAFKA_TLS_CERT and KAFKA_TLS_KEY cannot be used (${messageOf(error)}). Check that they are a pair, and set KAFKA_TLS_KEY_PASSWORD if the key has one.`,
    );
  }
  return tls;
}

function pemOf(env: NodeJS.ProcessEnv, name: string, label: string): string | undefined {
  const path = env[name];
  if (!path) {
    return undefined;
  }
  if (path.includes("-----BEGIN")) {
    throw new InputError(`${name} holds PEM text. Save that in a file, and give the file's path.`);
  }
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    throw new InputError(`${name} names ${path}, which cannot be read (${messageOf(error)}).`);
  }
  if (!text.includes(`${label}-----`)) {
    throw new InputError(
      `${name} names ${path}, which holds no ${label.toLowerCase()} in PEM form. Convert it to PEM.`,
    );
  }
  return text;
}

function saslOf(env: NodeJS.ProcessEnv): KafkaSettings["sasl"] {
  const { KAFKA_SASL_MECHANISM: named, KAFKA_SASL_USERNAME: username, KAFKA_SASL_PASSWORD: password } = env;
  if (!named && !username && !password) {
    return undefined;
  }
  const mechanism = MECHANISMS.find((known) => known === named?.trim().toLowerCase());
  if (!mechanism) {
    throw new InputError(`KAFKA_SASL_MECHANISM is "${named ?? ""}". Use one of ${MECHANISMS.join(", ")}.`);
  }
  if (!username || !password) {
    throw new InputError("SASL needs both KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD.");
  }
  return { mechanism, username, password };
}
