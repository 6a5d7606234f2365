import { expect, test } from "vitest";
import { STAGES } from "../../consumers/stages.ts";
import { commandWith } from "../support/command.ts";
import { damageStore, plantPoison } from "./damage.ts";
import { MEMBERS } from "./fleet.ts";
import { killUntil, killWhileSending } from "./kills.ts";
import { expectAllTold } from "./notices.ts";
import { deleteTopic, refuseStore, restartBroker, restartPostgres, sendRubbish } from "./outages.ts";
import { calmResults, readResults } from "./results.ts";
import { freezeWithLock, freezeWithStaleWork, readSlowly } from "./stalls.ts";
import { startWorld, until, type World } from "./world.ts";

/** The seed fixes the choices. How they fall among the processes' steps is up to the machine. */
const SEED = Number(process.env.CHAOS_SEED ?? 1);

/** There is always one in each stage, and one of the notifier. */
const KILLS = Number(process.env.CHAOS_KILLS ?? 0);

const OUTAGES = [sendRubbish, refuseStore, restartBroker, restartPostgres, deleteTopic, damageStore, plantPoison];

/** In the long form, the share of kills that another fault follows. */
const FURTHER_FAULT_SHARE = 0.05;

const MUST_HAPPEN = [
  ...["worker", "poller", "notifier"].map((role) => `killed: ${role}`),
  ...[...STAGES.map((stage) => stage.name), "sending"].map((stage) => `killed in: ${stage}`),
  ...["refuse", "cut", "slow"].map((fault) => `store: ${fault}`),
  "store away",
  ...["checkpoint", "observation", "infrared", "expected values"].flatMap((kind) => [
    `damaged: ${kind}`,
    `deleted: ${kind}`,
  ]),
  "damage found unasked",
  "workers killed by a job",
  "job set aside",
  "frozen past the session time-out",
  "frozen worker's stale commit dropped",
  "frozen with the layer's lock",
  "read slower than the session time-out",
  "broker restarted",
  "Postgres restarted",
  "started without Kafka",
  "started without Postgres",
  "topic deleted",
  "message that is not JSON",
  "messages sent twice",
  "stale results dropped",
  "granule: late",
  "granule: reprocessed",
  "webhook messages repeated",
  "emails",
  "alerts told and retracted",
];

async function strike(world: World, fault: (world: World) => Promise<void>) {
  world.note({ time: new Date(), fault: fault.name });
  await fault(world);
}

async function wreakHavoc(world: World) {
  const { arrivals, random } = world;
  killWhileSending(world);
  await world.settle();
  arrivals.correct();
  await strike(world, readSlowly);
  await strike(world, async function kills() {
    await killUntil(world, KILLS, async () => {
      const faults = [...OUTAGES, freezeWithLock, async () => arrivals.deliverLate(1)];
      const fault = faults[Math.floor((faults.length * random()) / FURTHER_FAULT_SHARE)];
      await (fault && strike(world, fault));
    });
  });
  for (const fault of [...OUTAGES, freezeWithLock]) {
    await strike(world, fault);
  }
  arrivals.nearlyFinish();
  // Last, so that no later granule replays the tile and hides what a stale commit did to it.
  await strike(world, freezeWithStaleWork);
  await world.settle();
}

test(`a cluster under every fault ends as a calm run does (seed ${SEED})`, {
  timeout: 2_400_000 + 60_000 * KILLS,
}, async () => {
  const began = Date.now();
  const world = await startWorld(SEED);
  const { fleet, arrivals, counts, count } = world;
  fleet.listen((line) => count("messages sent twice", line.doubled ?? 0));
  fleet.listen((line) => count("stale results dropped", line.dropped?.length ?? 0));
  const errors = fleet.collect((line) => line.level === "error" && fleet.isWatching(line.from));
  await wreakHavoc(world);

  await expectAllTold(world);
  await until("every process is up", () => MEMBERS.every(fleet.isWatching));
  const endings = await fleet.endAll("SIGTERM");
  const [results, calm] = await Promise.all([readResults(world.env), calmResults(arrivals.boundary, arrivals.folder)]);
  const sizes = Object.fromEntries(Object.entries(calm).map(([table, rows]) => [table, rows.length]));
  const seconds = Math.round((Date.now() - began) / 1000);
  console.log({ seed: SEED, seconds, ...sizes, ...Object.fromEntries(Object.entries(counts).sort()) });

  for (const table of Object.keys(calm)) {
    expect.soft(sizes[table], `the calm run's ${table}`).toBeGreaterThan(3);
    expect.soft(results[table], table).toEqual(calm[table]);
  }
  expect.soft(results.granules.filter((granule) => (granule as string[])[1] !== "done")).toEqual([]);
  expect
    .soft(
      MUST_HAPPEN.filter((fault) => !counts[fault]),
      "faults that did not happen",
    )
    .toEqual([]);
  expect.soft(errors).toEqual([]);
  expect.soft(endings.map(({ status }) => status)).toEqual(MEMBERS.map(() => 0));
  expect.soft(await commandWith(world.env).attempt("verify")).toMatchObject({ status: 0 });
  expect.soft(fleet.deaths, "processes that ended by themselves, other than by the poison").toEqual([]);
});
