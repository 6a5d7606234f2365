import { execFile } from "node:child_process";

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { kafkaClassPath } from "./kafka-jars.ts";
import { secureListener } from "./kafka-security.ts";
import { freePorts, startProgram } from "./loopback-server.ts";

/** A small heap and the quick compiler: the broker shares a few cores with the tests, and lives for a minute. */
const JAVA_OPTIONS = ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];

/** Any 16 bytes in URL-safe base 64. */
const CLUSTER_ID = Buffer.from("leafwatch-tests!").toString("base64url");

const SINGLE_NODE = {
  "process.roles": "broker,controller",
  "node.id": 1,
  "controller.listener.names": "CONTROLLER",
  "inter.broker.listener.name": "PLAINTEXT",
  "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SECURE:SASL_SSL",
  "offsets.topic.replication.factor": 1,
  "offsets.topic.num.partitions": 2,
  "group.initial.rebalance.delay.ms": 0,
  "group.min.session.timeout.ms": 1000,
  "log.cleaner.dedupe.buffer.size": 2_000_000,
  // A restarted node may register only after its former self has timed out.
  "broker.heartbeat.interval.ms": 500,
  "broker.session.timeout.ms": 4000,
};

export interface KafkaOptions {
  /** Starts a node even if KAFKA_BROKERS is set, as a test must that restarts it. */
  own?: boolean;
  /** Adds a listener that demands TLS, a client certificate and SASL. Implies `own`. */
  secure?: boolean;
  /** The node's own settings, given its two addresses, in place of the usual ones. */
  properties?: (plain: string, controller: string) => object;
}

export interface TestKafka {
  /** The value for KAFKA_BROKERS. */
  brokers: string;
  /** With `secure`, the environment that reaches that listener, by any SASL mechanism. */
  secureEnv?: Record<string, string>;
  stop(): Promise<void>;
  /** Kills the node, awaits `meanwhile`, and starts it again with its data and ports. */
  restart(meanwhile?: () => unknown): Promise<void>;
}

/** The brokers of KAFKA_BROKERS, or else one KRaft node on loopback. */
export async function startKafka(options: KafkaOptions = {}): Promise<TestKafka> {
  if (process.env.KAFKA_BROKERS && !options.own && !options.secure) {
    const restart = () => Promise.reject(new Error("Only a broker started with { own: true } can be restarted."));
    return { brokers: process.env.KAFKA_BROKERS, stop: async () => {}, restart };
  }
  const java = [...JAVA_OPTIONS, "-cp", await kafkaClassPath()];
  const folder = mkdtempSync(join(tmpdir(), "leafwatch-kafka-"));
  const [plain, controller, secure] = (await freePorts(3)).map((port) => `127.0.0.1:${port}`);
  const security = options.secure ? secureListener(folder, secure) : undefined;
  const listeners = `PLAINTEXT://${plain}${security ? `,SECURE://${secure}` : ""}`;
  const usual = {
    ...SINGLE_NODE,
    ...security?.properties,
    "controller.quorum.voters": `1@${controller}`,
    "advertised.listeners": listeners,
    listeners: `${listeners},CONTROLLER://${controller}`,
  };
  const chosen = options.properties?.(plain, controller) ?? usual;
  const properties = Object.entries({ ...chosen, "log.dirs": join(folder, "data") });
  const file = join(folder, "server.properties");
  writeFileSync(file, properties.map(([name, value]) => `${name}=${value}\n`).join(""));
  const format = ["format", "--config", file, "--cluster-id", CLUSTER_ID, ...(security?.formatArgs ?? [])];
  await promisify(execFile)("java", [...java, "kafka.tools.StorageTool", ...format]);
  const start = () => startProgram("java", [...java, "kafka.Kafka", file], "Kafka Server started");
  let kill = await start();
  return {
    brokers: plain,
    secureEnv: security?.env,
    async stop() {
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
    async restart(meanwhile) {
      await kill();
      try {
        await meanwhile?.();
      } finally {
        kill = await start();
      }
    },
  };
}
