import type { Logger } from "pino";
import type { Bus } from "./bus.ts";
import type { KafkaSettings } from "./kafka-settings.ts";
import { createMemoryBus } from "./memory.ts";

export async function openBus(kafka: KafkaSettings | undefined, log: Logger): Promise<Bus> {
  if (!kafka) {
    return createMemoryBus();
  }
  const { connectKafka } = await import("./kafka.ts");
  return connectKafka(kafka, log);
}
