import fc from "fast-check";
import { expect, test } from "vitest";
import { Backlog } from "../../../src/platform/bus/kafka/backlog.ts";

const delivery = (offset: number, timestamp = "1") => ({ partition: 0, offset, timestamp, value: `${offset}` });

test("in whatever order messages finish, the commit stops just before the first unfinished one", () => {
  const offsets = [0, 1, 2, 3, 4, 5, 6, 7];
  const property = fc.property(fc.shuffledSubarray(offsets), (order) => {
    const backlog = new Backlog();
    for (const offset of offsets) {
      backlog.add(delivery(offset));
    }
    const entries = backlog.take(offsets.length);
    let next = 0;
    for (const offset of order) {
      entries[offset].state = "done";
      for (const last of backlog.committable()) {
        next = last.offset + 1;
        backlog.committed(last);
      }
    }
    expect(next).toBe(offsets.find((offset) => !order.includes(offset)) ?? offsets.length);
  });
  fc.assert(property, { seed: 1 });
});

test("work in progress does not start again after rebalances, unless the topic is a new one", () => {
  const backlog = new Backlog();
  backlog.add(delivery(0));
  backlog.add(delivery(1));
  backlog.take(2);
  backlog.rewind();
  backlog.rewind();
  backlog.add(delivery(0));
  backlog.add(delivery(1, "2"));
  expect(backlog.take(9).map((entry) => entry.offset)).toEqual([1]);
});
