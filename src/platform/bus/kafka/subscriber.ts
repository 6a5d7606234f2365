import { setTimeout as sleep } from "node:timers/promises";
import type { Batch, Consumer } from "kafkajs";
import type { Subscription } from "../bus.ts";
import { Backlog, type Entry } from "./backlog.ts";
import { type Cluster, causeOf, RETRY } from "./cluster.ts";
import { Health } from "./health.ts";

/** A fetch returns as soon as there is a message. This bounds how long leaving, resuming and a heartbeat wait for one. */
const FETCH_WAIT_MS = 250;

/** Members hear of a rebalance through their heartbeats, so frequent ones make joining quick. */
const HEARTBEAT_MS = 400;

/** Messages are about a hundred bytes, so one fetch brings several hundred from a partition. */
const FETCH_PARTITION_BYTES = 64 * 1024;

/** Fetching pauses above this many waiting messages: enough to keep fast handlers busy until it resumes. */
const MOST_WAITING = 4000;

/** A crash repeats at most this much finished work, and a busy topic does not commit for every message. */
const COMMIT_MS = 100;

/** The pause doubles with each crash, so that a blip costs little and a broker that is down is not hammered. */
const FIRST_RESTART_MS = 100;
const LONGEST_RESTART_MS = 5000;

/**
 * One member of a topic's consumer group. kafkajs sends heartbeats only between fetches and handlers, so handlers run
 * outside its loop, from a backlog. The loop then keeps time and answers rebalances however long a handler takes,
 * and the number of handlers does not depend on the number of partitions.
 */
export class Subscriber {
  readonly #cluster: Cluster;
  readonly #topic: string;
  readonly #subscription: Subscription;
  readonly #health: Health;
  readonly #backlog = new Backlog();
  readonly #handling = new Set<Promise<void>>();
  readonly #leaving = new AbortController();
  readonly #running: Promise<void>;
  #consumer?: Consumer;
  #taking = true;
  #committing?: Promise<void>;

  constructor(cluster: Cluster, topic: string, subscription: Subscription) {
    this.#cluster = cluster;
    this.#topic = topic;
    this.#subscription = subscription;
    this.#health = new Health(cluster, topic);
    this.#running = this.#run();
  }

  fault(): string | undefined {
    return this.#taking ? this.#health.fault() : undefined;
  }

  async close(): Promise<void> {
    this.#taking = false;
    await Promise.all(this.#handling);
    await this.#committing;
    await this.#commit();
    this.#leaving.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { signal } = this.#leaving;
    while (!signal.aborted) {
      try {
        await this.#consume();
      } catch (error) {
        this.#health.noteCrash(error);
        const pause = Math.min(FIRST_RESTART_MS * 2 ** (this.#health.crashes - 1), LONGEST_RESTART_MS);
        await sleep(pause, undefined, { signal }).catch(() => {});
      }
    }
  }

  /** The life of one kafkajs consumer. Resolves on leaving, and rejects on a crash. */
  async #consume(): Promise<void> {
    const consumer = this.#newConsumer();
    const { signal } = this.#leaving;
    let leave = (): void => {};
    const ended = new Promise<unknown>((resolve) => {
      leave = () => resolve(undefined);
      consumer.on(consumer.events.CRASH, (event) => resolve(event.payload.error));
    });
    signal.addEventListener("abort", leave);
    try {
      if (this.#health.crashes > 0) {
        await this.#cluster.ensureTopic(this.#topic);
      }
      await consumer.connect();
      await consumer.subscribe({ topic: this.#topic, fromBeginning: true });
      this.#consumer = consumer;
      await consumer.run({ autoCommit: false, eachBatch: async ({ batch }) => this.#receive(batch) });
      const crash = await ended;
      if (crash) {
        throw crash;
      }
    } finally {
      signal.removeEventListener("abort", leave);
      this.#consumer = undefined;
      await consumer.disconnect().catch(() => {});
    }
  }

  #newConsumer(): Consumer {
    const { kafka, settings } = this.#cluster;
    const consumer = kafka.consumer({
      groupId: this.#topic,
      sessionTimeout: settings.sessionTimeoutMs,
      rebalanceTimeout: settings.sessionTimeoutMs,
      heartbeatInterval: HEARTBEAT_MS,
      maxWaitTimeInMs: FETCH_WAIT_MS,
      maxBytesPerPartition: FETCH_PARTITION_BYTES,
      allowAutoTopicCreation: false,
      // The library restarts after some crashes only, so it is left to restart after none.
      retry: { ...RETRY, restartOnFailure: async () => false },
    });
    consumer.on(consumer.events.GROUP_JOIN, () => {
      this.#backlog.rewind();
      this.#dispatch();
    });
    consumer.on(consumer.events.HEARTBEAT, () => {
      this.#health.noteHeartbeat();
      this.#commitSoon();
    });
    return consumer;
  }

  #receive({ partition, messages }: Batch): void {
    for (const { offset, timestamp, value } of messages) {
      this.#backlog.add({ partition, offset: Number(offset), timestamp, value: value?.toString() ?? "" });
    }
    // By then the other partitions of this fetch are in, and can fill the same batches.
    setImmediate(() => this.#dispatch());
  }

  #dispatch(): void {
    const { batchSize, concurrency } = this.#subscription;
    while (this.#taking && this.#backlog.waiting > 0 && this.#handling.size < concurrency) {
      const handling = this.#handle(this.#backlog.take(batchSize)).then(() => {
        this.#handling.delete(handling);
        this.#commitSoon();
        this.#dispatch();
      });
      this.#handling.add(handling);
    }
    this.#throttle(this.#backlog.waiting > Math.max(MOST_WAITING, batchSize * concurrency));
  }

  async #handle(entries: Entry[]): Promise<void> {
    try {
      await this.#subscription.handle(entries.map((entry) => entry.value));
    } catch (error) {
      // Trying again could block the partition for ever, and Postgres still has whatever work is unfinished.
      this.#cluster.log.error({ err: error }, `Messages of ${this.#topic} were set aside, as their handler failed.`);
    }
    for (const entry of entries) {
      entry.state = "done";
    }
  }

  #throttle(full: boolean): void {
    const paused = (this.#consumer?.paused().length ?? 0) > 0;
    try {
      if (full !== paused) {
        this.#consumer?.[full ? "pause" : "resume"]([{ topic: this.#topic }]);
      }
    } catch {
      // The consumer has just crashed, and fetches nothing.
    }
  }

  #commitSoon(): void {
    this.#committing ??= sleep(COMMIT_MS).then(async () => {
      await this.#commit();
      this.#committing = undefined;
    });
  }

  /** A commit that fails is made again after the next heartbeat. At worst, its messages are delivered twice. */
  async #commit(): Promise<void> {
    const lasts = this.#backlog.committable();
    if (!this.#consumer || lasts.length === 0) {
      return;
    }
    try {
      const topic = this.#topic;
      await this.#consumer.commitOffsets(
        lasts.map(({ partition, offset }) => ({ topic, partition, offset: String(offset + 1) })),
      );
      for (const last of lasts) {
        this.#backlog.committed(last);
      }
    } catch (error) {
      this.#cluster.log.debug(`Offsets of ${this.#topic} are not committed yet (${causeOf(error)}).`);
    }
  }
}
