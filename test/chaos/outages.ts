/** Faults of the servers. Each strikes while there is work under way. */
import kafkajs from "kafkajs";
import { STAGES } from "../../consumers/stages.ts";
import { MEMBERS, WORKERS } from "./fleet.ts";
import { feedUntil } from "./kills.ts";
import { until, type World } from "./world.ts";

const untilAllWatch = ({ fleet }: World) => until("every process is up", () => MEMBERS.every(fleet.isWatching));

async function untilBusy(world: World) {
  await untilAllWatch(world);
  const taken = world.fleet.collect((line) => line.took && line.stage === "ndvi");
  await feedUntil(world, "a worker reads a granule", () => taken.length);
}

/** Kills a worker, so that its successor starts while a server is away, and waits until that one says so. */
async function startDuringOutage({ fleet, count }: World, server: string) {
  const waiting = fleet.collect(
    (line) => line.from === WORKERS[0] && line.msg?.startsWith("Waiting to start") && line.msg.includes(server),
  );
  await fleet.end(WORKERS[0], "SIGKILL");
  await until(`a process has started without ${server}`, () => waiting.length);
  count(`started without ${server}`);
}

export async function restartBroker(world: World) {
  await untilBusy(world);
  const missed = world.fleet.collect((line) => /consumer of .* has stopped/.test(line.msg));
  await world.kafka.restart(async () => {
    world.arrivals.next();
    await startDuringOutage(world, "Kafka");
    await until("a consumer misses the broker", () => missed.length);
  });
  world.count("broker restarted");
}

export async function restartPostgres(world: World) {
  await untilBusy(world);
  const missed = world.fleet.collect((line) => /^Cannot publish work/.test(line.msg));
  await world.postgres.restart(async () => {
    world.arrivals.next();
    await startDuringOutage(world, "Postgres");
    await until("a process misses Postgres", () => missed.length);
  });
  world.count("Postgres restarted");
}

/** The workers are held still while the poller publishes, so that the topic takes unread messages with it. */
export async function deleteTopic(world: World) {
  const topic = "leafwatch.granules";
  const signalWorkers = (signal: NodeJS.Signals) => WORKERS.map((name) => world.fleet.signal(name, signal));
  await untilAllWatch(world);
  await world.settle();
  await world.administer(async (admin) => {
    const countMessages = async () =>
      (await admin.fetchTopicOffsets(topic)).reduce((sum, { high }) => sum + Number(high), 0);
    const before = await countMessages();
    signalWorkers("SIGSTOP");
    world.arrivals.next();
    await until("the topic has unread messages", async () => (await countMessages()) > before);
    await admin.deleteTopics({ topics: [topic] });
    signalWorkers("SIGCONT");
    await until("their granules are read all the same", () => world.isThrough("plan"));
  });
  world.count("topic deleted");
}

/** Puts a message that is not JSON on every topic, ahead of a batch of granules. */
export async function sendRubbish(world: World) {
  await untilAllWatch(world);
  const setAside = world.fleet.collect((line) => /was set aside/.test(line.msg));
  const producer = world.client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  for (const { topic } of STAGES) {
    await producer.send({ topic: `leafwatch.${topic}`, messages: [{ value: Buffer.from([0x7b, 0xff, 0, 0x22]) }] });
  }
  await producer.disconnect();
  world.arrivals.next();
  await until("each is set aside", () => new Set(setAside.map((line) => line.msg)).size === STAGES.length);
  world.count("message that is not JSON", STAGES.length);
}

/** The store refuses everything, for longer than its client's own retries. */
export async function refuseStore(world: World) {
  const postponed = world.fleet.collect((line) => /stage will try again: .*s3:/.test(line.msg));
  world.store.rule = () => "refuse";
  await feedUntil(world, "a job is put off for the store", () => postponed.length);
  world.store.rule = undefined;
  world.count("store away");
}
