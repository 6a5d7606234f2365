import fc from "fast-check";
import { expect, test } from "vitest";
import { FairQueue } from "../../src/core/fair-queue.ts";

function drained<Item>(queue: FairQueue<Item>) {
  const items: Item[] = [];
  while (!queue.isEmpty) {
    const next = queue.peek();
    items.push(queue.shift() as Item);
    expect(items.at(-1)).toBe(next);
  }
  return items;
}

test("urgent items go first, each party keeps its order, and none gets two turns while another waits", () => {
  const turn = fc.record({ party: fc.constantFrom("a", "b", "c"), urgent: fc.boolean() });
  fc.assert(
    fc.property(fc.array(turn, { maxLength: 30 }), (turns) => {
      const queue = new FairQueue<{ party: string; urgent: boolean; place: number }>();
      const places = new Map<string, number>();
      for (const { party, urgent } of turns) {
        const place = places.get(party + urgent) ?? 0;
        places.set(party + urgent, place + 1);
        queue.push({ party, urgent }, { party, urgent, place });
      }
      const order = drained(queue).map(({ urgent, place }) => (urgent ? 0 : 100) + place);
      expect(order).toHaveLength(turns.length);
      expect(order).toEqual(order.toSorted((one, other) => one - other));
    }),
    { seed: 1 },
  );
});

test("a party whose items are refused keeps its place", () => {
  const queue = new FairQueue<string>();
  for (const item of ["a1", "b1", "b2"]) {
    queue.push({ party: item[0], urgent: false }, item);
  }
  expect(queue.shift((item) => item !== "a1")).toBe("b1");
  expect(drained(queue)).toEqual(["a1", "b2"]);
});

test("within a party, what was begun first goes first", () => {
  const queue = new FairQueue<string>();
  for (const item of ["2a", "3a", "1a", "2b"]) {
    queue.push({ party: "", urgent: false, begun: Number(item[0]) }, item);
  }
  expect(drained(queue)).toEqual(["1a", "2a", "2b", "3a"]);
});
