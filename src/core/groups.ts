/** Union-find over the numbers from 0 to `size` - 1. */
export class DisjointSets {
  readonly #parents: Int32Array;

  constructor(size: number) {
    this.#parents = new Int32Array(size).map((_, index) => index);
  }

  /** The lowest member of the set, so it does not depend on the order of joins. */
  root(member: number): number {
    const parents = this.#parents;
    let at = member;
    while (parents[at] !== at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  join(one: number, other: number): void {
    const first = this.root(one);
    const second = this.root(other);
    this.#parents[Math.max(first, second)] = Math.min(first, second);
  }

  /** `items[n]` stands for member n. Sets and their members keep the items' order. */
  split<Item>(items: Item[]): Item[][] {
    return [...groupBy(items, (_, index) => this.root(index)).values()];
  }
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item, index: number) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  let index = 0;
  for (const item of items) {
    const key = keyOf(item, index++);
    const group = groups.get(key);
    if (group) {
      group.push(item);
    } else {
      groups.set(key, [item]);
    }
  }
  return groups;
}

export function inBatches<Item>(items: Item[], size: number): Item[][] {
  return [...groupBy(items, (_, index) => Math.floor(index / size)).values()];
}

/** Neighbours share a batch up to a weight of 1. A heavier item has one to itself. */
export function inWeightedBatches<Item>(items: Item[], weightOf: (item: Item) => number): Item[][] {
  const batches: Item[][] = [];
  let weight = Infinity;
  for (const item of items) {
    if (weight + weightOf(item) > 1) {
      batches.push([]);
      weight = 0;
    }
    batches[batches.length - 1].push(item);
    weight += weightOf(item);
  }
  return batches;
}

export function addCount<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}
