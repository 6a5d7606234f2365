import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import kafkajs, { type Admin } from "kafkajs";
import { onTestFinished } from "vitest";
import { commandWith } from "../support/command.ts";
import { startKafka } from "../support/kafka.ts";
import { preparePoison } from "../support/poison.ts";
import { startS3 } from "../support/s3.ts";
import { scratchFolder } from "../support/scratch.ts";
import { mailServer, webhookReceiver } from "../support/subscribers.ts";
import { planArrivals } from "./arrivals.ts";
import { MEMBERS, startFleet } from "./fleet.ts";
import { startPostgres } from "./postgres.ts";
import { addRegion } from "./results.ts";
import { startStoreProxy } from "./store-proxy.ts";

export type World = Awaited<ReturnType<typeof startWorld>>;

/** Short, as every kill waits for it, yet long enough for a live process on a busy machine. */
export const SESSION_MS = 5000;

/** Only there to end a hung test with a word on what it was waiting for. */
const TIMEOUT_MS = 600_000;

/** The first truthy answer. An error counts as "not yet", since the servers come and go. */
export async function until<Answer>(what: string, ask: () => Answer | Promise<Answer>) {
  let fault: unknown;
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(100)) {
    try {
      const answer = await ask();
      if (answer) {
        return answer as NonNullable<Answer>;
      }
    } catch (error) {
      fault = error;
    }
  }
  throw new Error(`Waited in vain until ${what}.`, { cause: fault });
}

/** Numbers in [0, 1). */
export function randomFrom(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { seed, numRuns: 20_000 });
  let drawn = 0;
  return () => numbers[drawn++ % numbers.length] / 2 ** 30;
}

async function untilTestEnds<Server extends { stop(): Promise<unknown> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(async () => void (await server.stop()));
  return server;
}

/** A whole deployment on loopback, with one region, a webhook and an email address that want to hear of everything. */
export async function startWorld(seed: number) {
  const counts: Record<string, number> = {};
  const count = (fault: string, times = 1) => {
    counts[fault] = (counts[fault] ?? 0) + times;
  };
  const scratch = scratchFolder();
  // Each has its own numbers, so that the timing of one does not change the choices of another.
  const [random, forStore, forArrivals] = [0, 1, 2].map((stream) => randomFrom(3 * seed + stream));
  const [kafka, s3, postgres, arrivals, webhook, mail] = await Promise.all([
    untilTestEnds(startKafka({ own: true })),
    untilTestEnds(startS3()),
    untilTestEnds(startPostgres(scratch)),
    planArrivals(scratch, forArrivals, count),
    webhookReceiver(),
    mailServer(),
  ]);
  onTestFinished(mail.close);
  const store = await startStoreProxy(s3.endpoint, forStore, count);

  const env = { LEAFWATCH_DATA: scratch, DATABASE_URL: postgres.urlOf(), ...s3.env };
  arrivals.open();
  await addRegion(env, arrivals.boundary, arrivals.folder);
  const everything = "subscribe forest --status all --direction all --kind all --cause all --max-age 36500".split(" ");
  await commandWith(env).run(...everything, "--webhook", webhook.url);
  await commandWith(env).run(...everything, "--email", "ana@example.org");
  await postgres.rows(MEMBERS.map((name) => `create role ${name} superuser login`).join(";"));

  const poison = preparePoison();
  // Each process goes by its own name at Postgres and at the store, so that a fault can single it out.
  const fleet = startFleet((name) => ({
    ...env,
    ...poison.env,
    DATABASE_URL: postgres.urlOf(name),
    AWS_ACCESS_KEY_ID: name,
    AWS_ENDPOINT_URL: store.endpoint,
    KAFKA_BROKERS: kafka.brokers,
    KAFKA_PARTITIONS: "6",
    KAFKA_SESSION_TIMEOUT_MS: String(SESSION_MS),
    LEAFWATCH_THREADS: "1",
    SMTP_URL: mail.url,
    SMTP_FROM: mail.from,
  }));
  const note = (line: object) =>
    process.env.CHAOS_LOG && appendFileSync(process.env.CHAOS_LOG, `${JSON.stringify(line)}\n`);
  fleet.listen(note);
  const client = new kafkajs.Kafka({ brokers: [kafka.brokers], logLevel: kafkajs.logLevel.NOTHING });

  async function administer<Result>(use: (admin: Admin) => Promise<Result>) {
    const admin = client.admin();
    await admin.connect();
    return use(admin).finally(() => admin.disconnect());
  }

  /** Whether every granule that was delivered has been read, and these stages have nothing left to do. */
  async function isThrough(stages = "plan ndvi change weekly alerts notify objects") {
    const [{ through }] = await postgres.rows(
      "select (select count(*) from granules where state in ('done', 'failed')) = $1 and not exists (select from jobs where stage = any($2)) as through",
      [arrivals.total(), stages.split(" ")],
    );
    return through as boolean;
  }

  return {
    ...{ env, kafka, client, postgres, store, fleet, arrivals, webhook, mail, poison },
    ...{ counts, count, random, note, administer, isThrough },
    settle: () => until("all work is done", () => isThrough()),
    /** Waits until a topic's group has just so many members, and no rebalance is under way. */
    untilGroupOf: (size: number, topic: string) =>
      administer((admin) =>
        until(`the group of ${topic} has ${size} members`, async () => {
          const [{ state, members }] = (await admin.describeGroups([`leafwatch.${topic}`])).groups;
          return state === "Stable" && members.length === size;
        }),
      ),
  };
}
