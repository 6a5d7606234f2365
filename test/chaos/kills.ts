import { setTimeout as sleep } from "node:timers/promises";
import { STAGES } from "../../consumers/stages.ts";
import { MEMBERS } from "./fleet.ts";
import { until, type World } from "./world.ts";

/** The longest wait between a batch being taken and the kill. It halves with each miss, as some stages take 10 ms. */
const LONGEST_DELAY_MS = 120;

/** How long a batch of granules takes to pass through the stages, roughly. */
const BATCH_MS = 3000;

const AT_WORK_SHARE = 0.4;
const MOST_PASSING = 8;

async function kill({ fleet, count, note }: World, name: string) {
  const { running, stagesInHand } = await fleet.end(name, "SIGKILL");
  if (running) {
    count("kills");
    note({ time: new Date(), killed: name, stagesInHand });
    count(`killed: ${name.replace(/\d/, "")}`);
  }
  for (const stage of stagesInHand) {
    count(`killed in: ${stage}`);
  }
  return stagesInHand;
}

/** Feeds the pipeline whenever it runs dry, until something has happened. */
export async function feedUntil(world: World, what: string, hasHappened: () => unknown) {
  await until(what, async () => {
    if (!hasHappened() && (await world.isThrough())) {
      world.arrivals.next();
    }
    return hasHappened();
  });
}

/** Kills a process while it holds a batch of this stage, which its last log lines prove. */
async function killIn(world: World, stage: string) {
  let longest = LONGEST_DELAY_MS * world.random();
  for (let landed = false; !landed; longest /= 2) {
    let killing: Promise<string[]> | undefined;
    const stop = world.fleet.listen(async ({ took, from, ...line }) => {
      if (took && line.stage === stage) {
        await sleep(longest);
        longest /= 2;
        killing ??= world.fleet.stagesInHand(from).includes(stage) ? kill(world, from) : undefined;
      }
    });
    await feedUntil(world, `a process is killed in the ${stage} stage`, () => killing);
    stop();
    landed = Boolean((await killing)?.includes(stage));
  }
}

/** Kills any process that is up, whatever it is doing: rebalancing, publishing, working or idle. */
async function killAtRandom(world: World) {
  if (await world.isThrough()) {
    world.arrivals.next(1);
  }
  await sleep(BATCH_MS * world.random());
  await until("a process is up", () => MEMBERS.some(world.fleet.isWatching));
  const running = MEMBERS.filter(world.fleet.isWatching);
  await kill(world, running[Math.floor(world.random() * running.length)]);
}

/** Lets up to a few batches pass, and kills the process that takes the next. Polls are too frequent to count. */
async function killAtWork(world: World) {
  let passing = Math.floor(MOST_PASSING * world.random());
  let victim: string | undefined;
  const stop = world.fleet.listen(({ took, stage, from }) => {
    victim ??= took && stage !== "poll" && passing-- === 0 ? from : undefined;
  });
  await feedUntil(world, "a process takes a batch", () => victim);
  stop();
  await kill(world, victim as string);
}

/** Kills the notifier when the webhook has its message and has not yet answered. Call it before there is news. */
export function killWhileSending(world: World) {
  const { webhook } = world;
  const { answer } = webhook;
  webhook.answer = async (response) => {
    webhook.answer = answer;
    await kill(world, "notifier");
    response.destroy();
    world.count("killed in: sending");
  };
}

/** One kill in each stage, in the pipeline's order, so that few batches serve them all. Then the rest by lot. */
export async function killUntil(world: World, kills: number, afterEach: () => Promise<void>) {
  for (const { name } of STAGES) {
    await killIn(world, name);
  }
  while (world.counts.kills < kills) {
    await (world.random() < AT_WORK_SHARE ? killAtWork(world) : killAtRandom(world));
    await afterEach();
  }
}
