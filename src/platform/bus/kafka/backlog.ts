export interface Delivery {
  partition: number;
  offset: number;
  /** Tells a message from one at the same offset of a topic that was deleted and made again. */
  timestamp: string;
  value: string;
}

export interface Entry extends Delivery {
  state: "waiting" | "started" | "done";
}

/** Messages that are fetched and not yet committed. They finish in any order, but an offset commits only in order. */
export class Backlog {
  #waiting: Entry[] = [];
  readonly #uncommitted = new Map<number, Entry[]>();
  /** Work from before the last rewind, which must not start again if it is fetched again. */
  #begun = new Map<string, Entry>();

  get waiting(): number {
    return this.#waiting.length;
  }

  add(delivery: Delivery): void {
    const entry = this.#begun.get(identityOf(delivery)) ?? { ...delivery, state: "waiting" };
    const entries = this.#uncommitted.get(entry.partition) ?? [];
    this.#uncommitted.set(entry.partition, entries);
    entries.push(entry);
    if (entry.state === "waiting") {
      this.#waiting.push(entry);
    }
  }

  /** The oldest waiting entries. The caller marks them done. */
  take(most: number): Entry[] {
    const taken = this.#waiting.splice(0, most);
    for (const entry of taken) {
      entry.state = "started";
    }
    return taken;
  }

  /** For each partition that has moved on, the last entry with nothing unfinished before it. */
  committable(): Entry[] {
    return [...this.#uncommitted.values()].flatMap((entries) => {
      const unfinished = entries.findIndex((entry) => entry.state !== "done");
      return entries[(unfinished < 0 ? entries.length : unfinished) - 1] ?? [];
    });
  }

  committed(last: Entry): void {
    const entries = this.#uncommitted.get(last.partition) ?? [];
    entries.splice(0, entries.indexOf(last) + 1);
  }

  /** After joining the group, fetching starts again from the committed offsets, perhaps of other partitions. */
  rewind(): void {
    const running = [...this.#begun.values()].filter((entry) => entry.state === "started");
    const begun = [...this.#uncommitted.values()].flat().filter((entry) => entry.state !== "waiting");
    this.#begun = new Map([...running, ...begun].map((entry) => [identityOf(entry), entry]));
    this.#uncommitted.clear();
    this.#waiting = [];
  }
}

function identityOf({ partition, offset, timestamp }: Delivery): string {
  return `${partition} ${offset} ${timestamp}`;
}
