/** Whose work something is, and whether it goes before all that is not urgent. */
export interface Turn {
  /** Parties take turns, however much each has queued. */
  party: string;
  urgent: boolean;
}

/** Urgent items first, then round robin between the parties, and first come, first served within each. */
export class FairQueue<Item> {
  /** A map keeps its keys in the order in which they were set, which is the order of the turns. */
  readonly #urgent = new Map<string, Item[]>();
  readonly #other = new Map<string, Item[]>();

  get isEmpty(): boolean {
    return this.#urgent.size + this.#other.size === 0;
  }

  push({ party, urgent }: Turn, item: Item): void {
    const parties = urgent ? this.#urgent : this.#other;
    const items = parties.get(party) ?? [];
    items.push(item);
    parties.set(party, items);
  }

  /** The next item that `accepts` takes. A party whose items are all refused keeps its place. */
  shift(accepts: (item: Item) => boolean = () => true): Item | undefined {
    return shiftFrom(this.#urgent, accepts) ?? shiftFrom(this.#other, accepts);
  }

  /** The item that `shift` would give if it took any. */
  peek(): Item | undefined {
    return (this.#urgent.values().next().value ?? this.#other.values().next().value)?.[0];
  }
}

function shiftFrom<Item>(parties: Map<string, Item[]>, accepts: (item: Item) => boolean): Item | undefined {
  for (const [party, items] of parties) {
    const at = items.findIndex(accepts);
    if (at >= 0) {
      const [item] = items.splice(at, 1);
      parties.delete(party);
      if (items.length > 0) {
        parties.set(party, items);
      }
      return item;
    }
  }
  return undefined;
}
