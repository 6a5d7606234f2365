import type { TestProject } from "vitest/node";
import { startKafka } from "./kafka.ts";

declare module "vitest" {
  interface ProvidedContext {
    /** The value for KAFKA_BROKERS. The cluster tests share it, so each takes a KAFKA_PREFIX of its own. */
    kafkaBrokers: string;
  }
}

export default async function setup(project: TestProject) {
  const kafka = await startKafka();
  project.provide("kafkaBrokers", kafka.brokers);
  return kafka.stop;
}
