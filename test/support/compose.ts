/**
 * Runs docker-compose.yml with no Docker: its commands, settings and health checks as plain processes on loopback,
 * with only the addresses and paths replaced. moto stands in for the store's image. Call it within a test.
 */
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { commandWith } from "./command.ts";
import { mapStrings, readServices } from "./compose-file.ts";
import { startKafka } from "./kafka.ts";
import { freePorts } from "./loopback-server.ts";
import { startPostgres } from "./postgres.ts";
import { startS3 } from "./s3.ts";
import { scratchFolder } from "./scratch.ts";

const ROLES = ["server", "poller", "worker", "notifier"];

const STARTS = 3;

/** Every host becomes loopback, and each of the file's ports the one that stands for it. */
function onLoopback(service, ports: Record<number, string | number>) {
  return mapStrings(service, (text) =>
    text
      .replace(/\b0\.0\.0\.0\b|\b(postgres|kafka|store)(?=:\d{4}\b)/g, "127.0.0.1")
      .replace(/(?<=^|127\.0\.0\.1[:/])\d{4}\b/g, (port) => `${ports[port] ?? port}`),
  );
}

function runPlainly([program, ...args]: string[], environment = {}) {
  const env = { PATH: process.env.PATH, AWS_EC2_METADATA_DISABLED: "true", ...environment };
  return promisify(execFile)(program === "node" ? process.execPath : program, args, { env, cwd: packagePath() });
}

function passesHealthCheck({ healthcheck, environment }) {
  return runPlainly(healthcheck.test.slice(1), environment).then(
    () => true,
    () => false,
  );
}

const portOf = (address: string) => address.split(":").at(-1);

/** Kafka's image makes KAFKA_LOG_DIRS into log.dirs, and so on. */
function kafkaProperties({ environment }) {
  const propertyOf = (name: string) => name.replace("KAFKA_", "").toLowerCase().replaceAll("_", ".");
  return Object.fromEntries(Object.entries(environment).map(([name, value]) => [propertyOf(name), value]));
}

async function startBackends(services) {
  const [postgresPort] = await freePorts(1);
  const ports = { 5432: postgresPort };
  const kept = (server) => {
    onTestFinished(() => server.stop(), 60_000);
    return server;
  };
  const properties = (plain: string, controller: string) =>
    kafkaProperties(onLoopback(services.kafka, { 9092: portOf(plain), 9093: portOf(controller) }));
  const starting = [
    startPostgres(postgresPort, services.postgres.environment, services.postgres.command.slice(1)).then(kept),
    startKafka({ own: true, properties }).then(kept),
    startS3().then(kept),
  ];
  await Promise.allSettled(starting);
  const [postgres, kafka, store] = await Promise.all(starting);
  Object.assign(ports, { 9092: portOf(kafka.brokers), 9000: portOf(store.endpoint) });
  const bucket = onLoopback(services.bucket, ports);
  const makeBucket = () => runPlainly(bucket.entrypoint, bucket.environment);
  await makeBucket();
  return { postgres, kafka, store, ports, makeBucket };
}

/** Starts Postgres, Kafka and the store. `settings` are more lines of `.env`. All is stopped when the test ends. */
export async function startCompose(settings: Record<string, string> = {}) {
  const secrets = ["POSTGRES_PASSWORD", "STORE_SECRET_KEY", "LEAFWATCH_TOKEN", "LEAFWATCH_READ_TOKEN"];
  const variables = {
    ...Object.fromEntries(secrets.map((name) => [name, randomBytes(20).toString("hex")])),
    LEAFWATCH_SOURCE_ROOT: scratchFolder(),
    LEAFWATCH_THREADS: "1",
    ...settings,
  };
  const services = readServices(variables);
  const { ports, ...backends } = await startBackends(services);
  const dataFolder = join(scratchFolder(), "data");
  const environmentOf = (name: string) => ({
    ...onLoopback(services[name], ports).environment,
    LEAFWATCH_DATA: dataFolder,
    AWS_EC2_METADATA_DISABLED: "true",
  });

  /** One container of a role, on a port of its own, with any settings changed. Nothing restarts it. */
  async function start(name: string, changes: Record<string, string> = {}) {
    const [port] = await freePorts(1);
    const service = onLoopback(services[name], { ...ports, 8080: port, 9464: port });
    const running = commandWith({ ...environmentOf(name), ...changes }).start(...service.command);
    return { ...running, name, url: `http://127.0.0.1:${port}`, isHealthy: () => passesHealthCheck(service) };
  }

  /** As the restart policy does, for a process that gives up on a new broker which is slow to make its topics. */
  async function startUntilWatching(name: string, starts: number) {
    const container = await start(name);
    return container.says(/"msg":"Watching/).then(
      () => container,
      (error) => (starts > 1 ? startUntilWatching(name, starts - 1) : Promise.reject(error)),
    );
  }

  return {
    ...backends,
    variables,
    dataFolder,
    /** The folder that the containers mount. */
    imagery: variables.LEAFWATCH_SOURCE_ROOT,
    environmentOf,
    /** As `docker compose exec server leafwatch`. */
    command: commandWith(environmentOf("server")),
    start,
    backendIsHealthy: (name: "postgres" | "kafka") => passesHealthCheck(onLoopback(services[name], ports)),
    /** As `docker compose up --wait`, with `--scale` for the roles in `scale`. */
    async up(scale: Record<string, number> = {}) {
      const names = ROLES.flatMap((name) => Array(scale[name] ?? +(services[name].deploy?.replicas ?? 1)).fill(name));
      const containers = await Promise.all(names.map((name) => startUntilWatching(name, STARTS)));
      for (const container of containers) {
        await expect.poll(container.isHealthy, { timeout: 90_000, interval: 1000 }).toBe(true);
      }
      return containers;
    },
  };
}
