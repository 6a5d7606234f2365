/** Times map tiles of the demo's simulated valley, on an idle server and while a backfill fills the worker pool. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { quantile } from "simple-statistics";
import { createLog } from "../src/log.ts";
import { addRegion } from "../src/operations/add.ts";
import { catchUp } from "../src/operations/catch-up.ts";
import { DEMO_REGION, planDemo, setUpDemo } from "../src/operations/demo.ts";
import { sourceSettings } from "../src/operations/source-settings.ts";
import { rolesNamed, startService } from "../src/service.ts";
import { readSettings } from "../src/settings.ts";
import { tileOf } from "../test/support/slippy.ts";

const IDLE_TILES = 200;

const folder = await mkdtemp(join(tmpdir(), "leafwatch-bench-"));
const { stages } = rolesNamed();
const service = await startService({
  settings: readSettings({}, folder),
  stages,
  scheduled: false,
  server: { host: "127.0.0.1", port: 0 },
  log: createLog({}, (line) => process.stderr.write(line)),
});
const demo = planDemo(folder);
const { days, events, boundary } = demo.simulation;
let asked = 0;

/** Each request is for another week, map, place and zoom than the one before. */
async function timeTile(): Promise<number> {
  const step = asked++;
  const map = step % 2 === 0 ? "ndvi" : "anomaly";
  const { path } = tileOf(11 + (step % 5), events[step % events.length].point);
  const week = days[(step * 37) % days.length];
  const start = performance.now();
  const response = await fetch(`${service.url}/api/v1/regions/${DEMO_REGION}/maps/${map}/${path}?week=${week}`);
  await response.arrayBuffer();
  if (!response.ok) {
    throw new Error(`A tile was answered with ${response.status}.`);
  }
  return performance.now() - start;
}

async function measure(name: string, goesOn: (done: number) => boolean): Promise<number> {
  const times: number[] = [];
  while (goesOn(times.length)) {
    times.push(await timeTile());
  }
  const [median, slow] = quantile(times, [0.5, 0.95]).map(Math.round);
  console.log(`${name}: ${times.length} tiles, median ${median} ms, 95th percentile ${slow} ms`);
  return times.length;
}

try {
  await setUpDemo(service.context, demo, () => {});
  await catchUp(service, stages);
  console.log(`First tile, which starts the thread: ${Math.round(await timeTile())} ms`);
  const before = process.cpuUsage();
  const count = await measure("Idle", (done) => done < IDLE_TILES);
  const { user, system } = process.cpuUsage(before);
  console.log(
    `CPU for each, with the client's and without Postgres's: ${Math.round((user + system) / count / 1000)} ms`,
  );

  const source = sourceSettings({ source: demo.scenes });
  const copy = { name: "copy", boundary, boundaryName: "the copy", settings: {}, source, check: false };
  await addRegion(service.context.database, copy);
  let working = true;
  const backfill = catchUp(service, stages).finally(() => {
    working = false;
  });
  await Promise.all([backfill, measure("During a backfill", () => working)]);
} finally {
  await service.stop();
  await rm(folder, { recursive: true, force: true });
}
