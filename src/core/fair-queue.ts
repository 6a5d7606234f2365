/** Whose work something is, and whether it goes before all that is not urgent. */
export interface Turn {
  /** Parties take turns, however much each has queued. */
  party: string;
  urgent: boolean;
  /** Within a party, the lowest goes first. So work that was begun earlier is finished before later work goes on. */
  begun?: number;
}

type Parties<Item> = Map<string, { item: Item; begun: number }[]>;

/** Urgent items first, then round robin between the parties. */
export class FairQueue<Item> {
  /** A map keeps its keys in the order in which they were set, which is the order of the turns. */
  readonly #urgent: Parties<Item> = new Map();
  readonly #other: Parties<Item> = new Map();

  get isEmpty(): boolean {
    return this.#urgent.size + this.#other.size === 0;
  }

  push({ party, urgent, begun = 0 }: Turn, item: Item): void {
    const parties = urgent ? this.#urgent : this.#other;
    const items = parties.get(party) ?? [];
    items.splice(items.findLastIndex((other) => other.begun <= begun) + 1, 0, { item, begun });
    parties.set(party, items);
  }

  /** The next item that `accepts` takes. A party whose items are all refused keeps its place. */
  shift(accepts: (item: Item) => boolean = () => true): Item | undefined {
    return shiftFrom(this.#urgent, accepts) ?? shiftFrom(this.#other, accepts);
  }

  /** The item that `shift` would give if it took any. */
  peek(): Item | undefined {
    return (this.#urgent.values().next().value ?? this.#other.values().next().value)?.[0].item;
  }
}

function shiftFrom<Item>(parties: Parties<Item>, accepts: (item: Item) => boolean): Item | undefined {
  for (const [party, items] of parties) {
    const at = items.findIndex(({ item }) => accepts(item));
    if (at >= 0) {
      const [{ item }] = items.splice(at, 1);
      parties.delete(party);
      if (items.length > 0) {
        parties.set(party, items);
      }
      return item;
    }
  }
  return undefined;
}
