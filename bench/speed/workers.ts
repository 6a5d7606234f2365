/** A backfill through a real Kafka broker, by two worker processes of one thread each and by one. */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { startKafka } from "../../test/support/kafka.ts";
import { type ArchivePlan, adding, describeArchive, writeArchive } from "./archive.ts";
import { checkBackfill, REGION } from "./backfill.ts";
import { newInstance } from "./instance.ts";
import { inSeconds, type Line, times } from "./line.ts";
import type { Scale } from "./scale.ts";

const ASK_EVERY_MS = 100;

/** Time for the consumer groups to settle, which a deployment does once. */
const REBALANCE_MS = 3000;

/** From when the first granule was found until no work is left. Null until then. */
const ELAPSED = `select extract(epoch from now() - min(found_at)) as seconds from granules
  where not exists (select from jobs)`;

async function timeBackfill(plan: ArchivePlan, brokers: string, count: number): Promise<number> {
  const instance = await newInstance();
  const archive = await writeArchive(plan, instance.folder);
  const env = { KAFKA_BROKERS: brokers, KAFKA_PREFIX: `bench-${randomUUID()}`, LEAFWATCH_THREADS: "1" };
  const running = Array.from({ length: count }, () => instance.start(["run", "--role", "poller,worker"], env));
  try {
    await Promise.all(running.map((worker) => worker.says(/Watching/)));
    await sleep(REBALANCE_MS);
    return await instance.withDatabase(async (database) => {
      await instance.run(...adding(archive, REGION));
      let seconds: number | null = null;
      while (seconds === null) {
        await Promise.race([sleep(ASK_EVERY_MS), ...running.map((worker) => worker.ended)]);
        [{ seconds }] = await database.rows<{ seconds: number | null }>(ELAPSED);
      }
      await checkBackfill(instance, archive);
      return seconds;
    });
  } finally {
    await Promise.all(running.map((worker) => worker.stop()));
  }
}

export async function workers({ province: plan }: Scale): Promise<Line[]> {
  const kafka = await startKafka({ own: true });
  try {
    const one = await timeBackfill(plan, kafka.brokers, 1);
    const two = await timeBackfill(plan, kafka.brokers, 2);
    return [
      {
        work: `Two workers of one thread on Kafka (${describeArchive(plan)})`,
        figure: inSeconds(two),
        peer: `one worker: ${inSeconds(one)}`,
        ratio: `${times(one / two)} as fast`,
      },
    ];
  } finally {
    await kafka.stop();
  }
}
