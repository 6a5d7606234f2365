/** Loaded into each process of the chaos test, where it makes Kafka's client send every message twice. */
import { isMainThread } from "node:worker_threads";

/** Half of the copies get another key, and so often another worker, which then races the first. */
function copyOf({ key, value }) {
  return { key: JSON.parse(value).job % 2 === 0 ? key : `${key} again`, value };
}

if (isMainThread) {
  const { Kafka } = (await import("kafkajs")).default;
  const makeProducer = Kafka.prototype.producer;
  Kafka.prototype.producer = function (options) {
    const producer = makeProducer.call(this, options);
    async function send({ topic, messages }) {
      const receipts = await producer.send({ topic, messages: [...messages, ...messages.map(copyOf)] });
      process.stderr.write(`${JSON.stringify({ level: "debug", msg: "Sent twice.", doubled: messages.length })}\n`);
      return receipts;
    }
    return { ...producer, send };
  };
}
