import { setTimeout as sleep } from "node:timers/promises";
import type { Admin } from "kafkajs";
import { expect, onTestFinished, test, vi } from "vitest";
import { collect, eventually, messagesOf, numbers, testBuses } from "../support/kafka-bus.ts";
import { freePorts } from "../support/loopback-server.ts";

async function committed(admin: Admin, topic: string) {
  const [{ partitions }] = await admin.fetchOffsets({ groupId: topic, topics: [topic] });
  return partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
}

async function members(admin: Admin, topic: string) {
  const [group] = (await admin.describeGroups([topic])).groups;
  return group.state === "Stable" ? group.members.map((member) => member.memberId) : [];
}

async function partitionCount(admin: Admin, topic: string) {
  return (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0].partitions.length;
}

/** A handler that waits until it is let go. */
function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  onTestFinished(open);
  return { open, handle: vi.fn((_: string[]) => opened) };
}

test("two subscribers share the work, and nothing is logged above debug", async () => {
  const { connect, observer, topic, logged } = testBuses();
  const { admin } = await observer();
  const [first, second] = await Promise.all([connect(), connect()]);
  const seen = await Promise.all([collect(first), collect(second)]);
  await eventually(async () => expect(await members(admin, topic)).toHaveLength(2));
  await first.publish("work", messagesOf(numbers(300)));
  await eventually(async () => expect(await committed(admin, topic)).toBe(300));
  expect(seen.flat().sort()).toEqual(numbers(300).sort());
  expect(Math.min(seen[0].length, seen[1].length)).toBeGreaterThan(100);
  expect(await partitionCount(admin, topic)).toBe(6);
  expect(logged.filter((line) => line.level > 30)).toEqual([]);
});

test("batch size and concurrency hold in one partition, in order, and only finished work is committed", async () => {
  const { connect, observer, topic } = testBuses();
  const { admin } = await observer();
  const bus = await connect();
  await bus.publish("work", messagesOf(numbers(50), "one key"));
  const { open, handle } = gate();
  const seen = await collect(bus, { batchSize: 5, concurrency: 4, handle });
  await eventually(() => expect(handle).toHaveBeenCalledTimes(4));
  await sleep(600);
  expect(handle.mock.calls.map(([values]) => values)).toEqual([0, 5, 10, 15].map((from) => numbers(5, from)));
  expect(await committed(admin, topic)).toBe(0);
  open();
  await eventually(() => expect(seen).toEqual(numbers(50)));
});

test("a handler that takes twice the session timeout causes no rebalance, runs once and is committed", async () => {
  const { connect, observer, topic, logged } = testBuses();
  const { admin } = await observer();
  const bus = await connect();
  const handle = vi.fn(() => sleep(12_000));
  await collect(bus, { handle });
  await bus.publish("work", messagesOf(["slow"]));
  await eventually(async () => expect(await committed(admin, topic)).toBe(1));
  expect(handle).toHaveBeenCalledTimes(1);
  expect(logged.filter((line) => line.msg === "Consumer has joined the group")).toHaveLength(1);
  expect(bus.faults()).toEqual([]);
});

test("a worker joins while another is busy, and takes over part of its backlog", async () => {
  const { connect } = testBuses();
  const busy = await connect();
  await busy.publish("work", messagesOf(numbers(120)));
  const { open, handle } = gate();
  const first = await collect(busy, { handle });
  await eventually(() => expect(handle).toHaveBeenCalled());
  const second = await collect(await connect());
  await eventually(() => expect(second.length).toBeGreaterThan(30));
  open();
  await eventually(() => expect(new Set([...first, ...second]).size).toBe(120));
  expect(new Set(first).size).toBe(first.length);
  // Only the message in progress can have gone to both.
  expect(first.length + second.length).toBeLessThanOrEqual(121);
});

test("a message that makes the handler throw is set aside, and the next one lands", async () => {
  const { connect, observer, topic, logged } = testBuses();
  const { admin } = await observer();
  const bus = await connect();
  const seen = await collect(bus, { handle: async ([value]) => JSON.parse(value) });
  await bus.publish("work", messagesOf(["not JSON", "{}"], "one key"));
  await eventually(async () => expect(await committed(admin, topic)).toBe(2));
  expect(seen).toEqual(["{}"]);
  expect(logged.filter((line) => line.msg.includes("set aside"))).toHaveLength(1);
});

test("closing finishes the work in progress, which may publish, and leaves the rest to the next worker", async () => {
  const { connect } = testBuses();
  const bus = await connect();
  await bus.publish("work", messagesOf(numbers(5), "one key"));
  const { open, handle } = gate();
  const first = await collect(bus, {
    handle: (values) => handle(values).then(() => bus.publish("work", messagesOf(["5"], "one key"))),
  });
  await eventually(() => expect(handle).toHaveBeenCalled());
  const closed = bus.close();
  open();
  await closed;
  expect(first).toEqual(["0"]);
  await expect(bus.publish("work", messagesOf(["late"]))).rejects.toThrow("closed");
  const second = await collect(await connect());
  await eventually(() => expect(second).toEqual(numbers(5, 1)));
});

test("a backlog larger than a request and than the buffer arrives once, in order", async () => {
  const { connect, logged } = testBuses();
  const bus = await connect();
  const values = numbers(20_000).map((number) => number.padEnd(100, "é"));
  await bus.publish("work", messagesOf(values, "one key"));
  const { open, handle } = gate();
  const seen = await collect(bus, { batchSize: 100, handle });
  await eventually(() => expect(logged.some((line) => line.msg.startsWith("Pausing"))).toBe(true));
  open();
  await eventually(() => expect(seen.length).toBe(values.length));
  expect(seen).toEqual(values);
});

test.for(["publisher", "subscriber"])("a deleted topic is made again by its %s", async (maker) => {
  const { connect, observer, topic } = testBuses();
  const { admin } = await observer();
  const bus = await connect();
  await bus.publish("work", messagesOf(numbers(30)));
  const seen = await collect(bus);
  await eventually(async () => expect(await committed(admin, topic)).toBe(30));
  await admin.deleteTopics({ topics: [topic] });
  await sleep(200);
  if (maker === "subscriber") {
    await eventually(async () => expect(await admin.listTopics()).toContain(topic));
  }
  await bus.publish("work", messagesOf(numbers(60, 30)));
  // A send that meets the topic half made is repeated, so messages may come twice.
  await eventually(() => expect(new Set(seen)).toEqual(new Set(numbers(90))));
  expect(await partitionCount(admin, topic)).toBe(6);
  await eventually(() => expect(bus.faults()).toEqual([]));
});

test("headers reach readers outside Leafwatch", async () => {
  const { connect, observer, topic } = testBuses();
  const headers = { "content-type": "application/cloudevents+json" };
  await (await connect()).publish("work", [{ key: "k", value: "{}", headers }]);
  const reader = (await observer()).kafka.consumer({ groupId: `${topic}.reader`, maxWaitTimeInMs: 100 });
  onTestFinished(() => reader.disconnect());
  await reader.subscribe({ topic, fromBeginning: true });
  const header = await new Promise((resolve) =>
    reader.run({ eachMessage: async ({ message }) => resolve(String(message.headers?.["content-type"])) }),
  );
  expect(header).toBe(headers["content-type"]);
});

test("an idle bus sets no timer with a negative delay", async () => {
  const bus = await testBuses().connect();
  const timers = vi.spyOn(globalThis, "setTimeout");
  onTestFinished(() => timers.mockRestore());
  await collect(bus);
  await sleep(500);
  expect(timers.mock.calls.length).toBeGreaterThan(0);
  expect(timers.mock.calls.filter(([, delay]) => Number(delay) < 0).length).toBe(0);
});

test("an unreachable broker gets one sentence", async () => {
  const [port] = await freePorts(1);
  const { connect, logged } = testBuses({ KAFKA_BROKERS: `127.0.0.1:${port}` });
  await expect(connect()).rejects.toThrow(
    `Cannot connect to Kafka at 127.0.0.1:${port} (connect ECONNREFUSED 127.0.0.1:${port}): check KAFKA_BROKERS, and that a broker is running.`,
  );
  expect(logged.filter((line) => line.level > 20)).toEqual([]);
});

test("more replicas than brokers is refused, naming the topic", async () => {
  const { connect, topic } = testBuses({ KAFKA_REPLICATION: "99" });
  await expect(collect(await connect())).rejects.toThrow(new RegExp(`${topic} .*replication`, "i"));
});

test("a bus that is closed while it subscribes leaves no consumer behind", async () => {
  const { connect } = testBuses();
  const abandoned = await connect();
  const [swallowed] = await Promise.all([collect(abandoned), abandoned.close()]);
  const bus = await connect();
  const seen = await collect(bus);
  await bus.publish("work", messagesOf(numbers(60)));
  await eventually(() => expect(seen.length + swallowed.length).toBeGreaterThanOrEqual(60));
  expect(swallowed).toEqual([]);
});
