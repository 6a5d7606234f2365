import kafkajs, { type Producer } from "kafkajs";
import { TransientError } from "../../../core/errors.ts";
import type { Message } from "../bus.ts";
import { type Cluster, causeOf, RETRY } from "./cluster.ts";

/** Half of the megabyte that a broker takes at once by default. */
const REQUEST_BYTES = 500_000;

/** At least what Kafka adds to each record: its lengths, offset and time. */
const RECORD_OVERHEAD_BYTES = 32;

/** A failure says little about the present once it is this old, and a quiet topic may not be tried again for days. */
const FAULT_LIFE_MS = 60_000;

/**
 * Sends to one topic, one request at a time, which keeps the order. Messages that come meanwhile share the next request.
 * Topics do not share a producer, because one deleted topic fails every send of a kafkajs producer that has used it.
 */
export class Publisher {
  readonly #cluster: Cluster;
  readonly #topic: string;
  #producer?: Producer;
  #next?: { calls: Message[][]; sent: Promise<void> };
  #idle: Promise<void> = Promise.resolve();
  #failure?: { sentence: string; at: number };

  constructor(cluster: Cluster, topic: string) {
    this.#cluster = cluster;
    this.#topic = topic;
  }

  publish(messages: Message[]): Promise<void> {
    if (!this.#next) {
      const calls: Message[][] = [];
      const sent = this.#idle.then(() => {
        this.#next = undefined;
        return this.#sendAll(calls.flat());
      });
      this.#next = { calls, sent };
      this.#idle = sent.catch(() => {});
    }
    this.#next.calls.push(messages);
    return this.#next.sent;
  }

  fault(): string | undefined {
    return this.#failure && Date.now() - this.#failure.at < FAULT_LIFE_MS ? this.#failure.sentence : undefined;
  }

  async close(): Promise<void> {
    await this.#idle;
    await this.#disconnect();
  }

  async #sendAll(messages: Message[]): Promise<void> {
    try {
      for (const request of requestsOf(messages)) {
        // The second try has a fresh producer, and the topic made again if it was deleted.
        await this.#send(request).catch(() => this.#send(request));
        this.#failure = undefined;
      }
    } catch (error) {
      const sentence =
        error instanceof TransientError ? error.message : `Cannot publish to ${this.#topic} (${causeOf(error)}).`;
      this.#failure = { sentence, at: Date.now() };
      throw new TransientError(sentence);
    }
  }

  async #send(messages: Message[]): Promise<void> {
    try {
      if (!this.#producer) {
        await this.#cluster.ensureTopic(this.#topic);
        this.#producer = this.#cluster.kafka.producer({
          createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
          // The broker would make it with its default, which is one partition.
          allowAutoTopicCreation: false,
          retry: RETRY,
        });
        await this.#producer.connect();
      }
      await this.#producer.send({ topic: this.#topic, messages });
    } catch (error) {
      await this.#disconnect();
      throw error;
    }
  }

  async #disconnect(): Promise<void> {
    await this.#producer?.disconnect().catch(() => {});
    this.#producer = undefined;
  }
}

function requestsOf(messages: Message[]): Message[][] {
  const requests: Message[][] = [];
  let room = 0;
  for (const message of messages) {
    const texts = [message.key, message.value, ...Object.entries(message.headers ?? {}).flat()];
    const bytes = texts.reduce((sum, text) => sum + Buffer.byteLength(text), RECORD_OVERHEAD_BYTES);
    if (bytes > room) {
      requests.push([]);
      room = REQUEST_BYTES;
    }
    requests[requests.length - 1].push(message);
    room -= bytes;
  }
  return requests;
}
