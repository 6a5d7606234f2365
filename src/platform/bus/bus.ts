export interface Message {
  /** Messages with one key go to one consumer, in order. */
  key: string;
  value: string;
  /** For readers outside Leafwatch, such as the `content-type` of a CloudEvent. Subscribers do not see them. */
  headers?: Record<string, string>;
}

export interface Subscription {
  /** The most messages that `handle` gets at once. It never waits for a batch to fill. */
  batchSize: number;
  /** The most calls of `handle` under way at once. */
  concurrency: number;
  /** May take minutes. It does not reject: it records its own failures. */
  handle: (values: string[]) => Promise<void>;
}

/**
 * Hands out work. It may lose a message or deliver one twice, since Postgres is the record of what is left to do.
 * Each topic has one consumer group, so one subscriber gets each message.
 */
export interface Bus {
  /** Rejects if the messages may not have been taken. */
  publish(topic: string, messages: Message[]): Promise<void>;
  subscribe(topic: string, subscription: Subscription): Promise<void>;
  /** Why the bus cannot work now, a sentence for each cause. Empty when it is healthy. */
  faults(): string[];
  /** Stops taking messages, and waits for those in progress. */
  close(): Promise<void>;
}
