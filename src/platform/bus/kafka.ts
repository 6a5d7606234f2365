import type { Logger } from "pino";
import type { Bus } from "./bus.ts";
import { openCluster } from "./kafka/cluster.ts";
import { Publisher } from "./kafka/publisher.ts";
import { Subscriber } from "./kafka/subscriber.ts";
import type { KafkaSettings } from "./kafka-settings.ts";

/** Rejects with one sentence if no broker lets us in. After that, the bus outlasts any fault of the brokers. */
export async function connectKafka(settings: KafkaSettings, log: Logger): Promise<Bus> {
  const cluster = await openCluster(settings, log);
  const publishers = new Map<string, Publisher>();
  const subscribers: Subscriber[] = [];
  let leaving = false;
  let closed = false;
  const nameOf = (topic: string): string => {
    if (closed) {
      throw new Error("The bus is closed.");
    }
    return `${settings.prefix}.${topic}`;
  };
  return {
    async publish(topic, messages): Promise<void> {
      const publisher = publishers.get(topic) ?? new Publisher(cluster, nameOf(topic));
      publishers.set(topic, publisher);
      await publisher.publish(messages);
    },
    // The group is joined in the background, as that can mean waiting for a dead member's session to run out.
    async subscribe(topic, subscription): Promise<void> {
      await cluster.ensureTopic(nameOf(topic));
      // A start that failed meanwhile has closed the bus. A consumer made now would swallow its share of the messages.
      if (!leaving) {
        subscribers.push(new Subscriber(cluster, nameOf(topic), subscription));
      }
    },
    faults: () => [...subscribers, ...publishers.values()].flatMap((client) => client.fault() ?? []),
    // Subscribers go first, because the work in their hands still publishes.
    async close(): Promise<void> {
      leaving = true;
      await Promise.all(subscribers.map((subscriber) => subscriber.close()));
      closed = true;
      const open = [...publishers.values()];
      publishers.clear();
      await Promise.all(open.map((publisher) => publisher.close()));
    },
  };
}
