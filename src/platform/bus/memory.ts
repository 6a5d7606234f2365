import type { Bus, Subscription } from "./bus.ts";

interface Topic {
  /** A set, so that work published again while it waits is not queued twice. */
  waiting: Set<string>;
  subscription?: Subscription;
  inHand: Set<Promise<void>>;
}

/** The bus of a single process. What it holds dies with it, and is published again from Postgres. */
export function createMemoryBus(): Bus {
  const topics = new Map<string, Topic>();
  let closed = false;

  function topicNamed(name: string): Topic {
    const topic = topics.get(name) ?? { waiting: new Set(), inHand: new Set() };
    topics.set(name, topic);
    return topic;
  }

  function deliver(topic: Topic): void {
    const { subscription, waiting, inHand } = topic;
    while (!closed && subscription && waiting.size > 0 && inHand.size < subscription.concurrency) {
      const batch = [...waiting].slice(0, subscription.batchSize);
      for (const value of batch) {
        waiting.delete(value);
      }
      const handling: Promise<void> = subscription.handle(batch).finally(() => {
        inHand.delete(handling);
        deliver(topic);
      });
      inHand.add(handling);
    }
  }

  return {
    async publish(name, messages): Promise<void> {
      const topic = topicNamed(name);
      for (const { value } of messages) {
        topic.waiting.add(value);
      }
      deliver(topic);
    },
    async subscribe(name, subscription): Promise<void> {
      topicNamed(name).subscription = subscription;
      deliver(topicNamed(name));
    },
    faults: () => [],
    async close(): Promise<void> {
      closed = true;
      await Promise.all([...topics.values()].flatMap((topic) => [...topic.inHand]));
    },
  };
}
