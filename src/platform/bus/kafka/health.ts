import { type Cluster, causeOf } from "./cluster.ts";

/** One crash is routine, as when a new broker is still choosing a group's coordinator. This many make an outage. */
const OUTAGE_CRASHES = 2;

/** Whether a topic's consumer is working. An outage is logged once when it begins, and once when it ends. */
export class Health {
  /** Since the last heartbeat. */
  crashes = 0;
  readonly #cluster: Cluster;
  readonly #topic: string;
  #crash?: string;
  #lastHeartbeat = Date.now();

  constructor(cluster: Cluster, topic: string) {
    this.#cluster = cluster;
    this.#topic = topic;
  }

  noteCrash(error: unknown): void {
    this.crashes++;
    this.#crash = `The consumer of ${this.#topic} has stopped and is being restarted (${causeOf(error)}).`;
    this.#cluster.log[this.crashes === OUTAGE_CRASHES ? "warn" : "debug"](this.#crash);
  }

  noteHeartbeat(): void {
    if (this.crashes >= OUTAGE_CRASHES) {
      this.#cluster.log.info(`The consumer of ${this.#topic} is running again.`);
    }
    this.crashes = 0;
    this.#crash = undefined;
    this.#lastHeartbeat = Date.now();
  }

  fault(): string | undefined {
    // A join may rightly take a whole session, while the group waits for a dead member.
    const silent = Date.now() - this.#lastHeartbeat > 2 * this.#cluster.settings.sessionTimeoutMs;
    return this.#crash ?? (silent ? `Kafka does not answer the consumer of ${this.#topic}.` : undefined);
  }
}
