/** From the start of the poll that finds a region's new granule until its alerts are stored, beside other regions' work. */
import { ok } from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { median } from "simple-statistics";
import type { StageName } from "../../src/core/stages.ts";
import type { Day } from "../../src/core/week.ts";
import { listSources, queuePolls } from "../../src/features/ingest/sql/sources.ts";
import { regionNamed } from "../../src/features/regions/sql/regions.ts";
import { readLanes } from "../../src/platform/jobs/lanes.ts";
import { createLog } from "../../src/platform/log.ts";
import { rolesNamed } from "../../src/service/roles.ts";
import { type Service, startService } from "../../src/service/service.ts";
import { checkWeeks } from "./answers.ts";
import { type Archive, adding, addScene, describeArchive, writeArchive } from "./archive.ts";
import { REGION } from "./backfill.ts";
import { startHost } from "./host.ts";
import { type Instance, newInstance } from "./instance.ts";
import { inSeconds, type Line, secondsOf, times } from "./line.ts";
import { longer, type Scale } from "./scale.ts";

const MOST_RATIO = 3;
const ASK_EVERY_MS = 20;

/** The other region's source, and the stage that it must be busy with while the time is taken. */
interface Neighbour {
  source: string;
  stage: StageName;
  isReady?(): boolean;
}

async function startPoll(service: Service, name: string): Promise<() => Promise<StageName[]>> {
  const { database } = service.context;
  const { id } = await regionNamed(database, name);
  await queuePolls(database, await listSources(database, id));
  service.dispatchNow();
  return async () => (await readLanes(database)).filter((lane) => lane.regionId === id).map(({ stage }) => stage);
}

async function until(holds: () => Promise<boolean>): Promise<void> {
  while (!(await holds())) {
    await sleep(ASK_EVERY_MS);
  }
}

async function finish(service: Service): Promise<void> {
  const stagesLeft = await startPoll(service, REGION);
  await until(async () => (await stagesLeft()).length === 0);
}

/** Gives the check that it is still at its stage. */
async function startNeighbour(
  service: Service,
  instance: Instance,
  { boundary }: Archive,
  { source, stage, isReady = () => true }: Neighbour,
): Promise<() => Promise<boolean>> {
  await instance.run(
    "add",
    "other",
    "--boundary",
    boundary,
    "--source",
    source,
    "--from",
    "2000",
    "--no-objects",
    "--no-check",
  );
  const stagesLeft = await startPoll(service, "other");
  const isBusy = async (): Promise<boolean> => {
    const stages = await stagesLeft();
    return stages.includes(stage) && (stage !== "change" || !(stages.includes("ndvi") || stages.includes("plan")));
  };
  await until(async () => isReady() && (await isBusy()));
  return isBusy;
}

/** Every case has a database and a service of its own, and gets the same new granules. */
async function timeBeside(scale: Scale, other: Archive, neighbour?: Neighbour): Promise<number[]> {
  const instance = await newInstance();
  const archive = await writeArchive({ ...scale.province, copies: [1, 1] }, instance.folder);
  await instance.run(...adding(archive, REGION));
  const { stages } = rolesNamed();
  const log = createLog({}, (line) => process.stderr.write(line));
  const service = await startService({ settings: instance.settings, stages, scheduled: false, log });
  const days: Day[] = archive.simulation.laterDays.slice(0, scale.newGranules);
  const seconds: number[] = [];
  try {
    await finish(service);
    const isBusy = neighbour && (await startNeighbour(service, instance, other, neighbour));
    for (const day of days) {
      await addScene(archive, day);
      seconds.push(await secondsOf(() => finish(service)));
    }
    ok((await isBusy?.()) ?? true, "The other region's work ended before the new granules did.");
    await checkWeeks(instance, REGION, archive.known);
  } finally {
    await service.stop();
  }
  return seconds;
}

export async function fairness(scale: Scale): Promise<Line[]> {
  const other = await writeArchive(longer(scale.province), (await newInstance()).folder);
  const [healthy, silent] = [await startHost(other.scenes), await startHost(other.scenes)];
  const goesSilent = (): boolean => {
    silent.silent = silent.bytes > 1e6;
    return silent.ignored > 0;
  };
  const neighbours: Record<string, Neighbour> = {
    "a backfill that reads local files": { source: other.scenes, stage: "ndvi" },
    "a backfill that replays its tiles": { source: other.scenes, stage: "change" },
    "a backfill from a distant host": { source: healthy.source, stage: "ndvi" },
    "a host that has gone silent": { source: silent.source, stage: "plan", isReady: goesSilent },
  };
  try {
    const idle = await timeBeside(scale, other);
    const describe = (seconds: number[]): string =>
      `${inSeconds(median(seconds))}, slowest ${inSeconds(Math.max(...seconds))}`;
    const lines: Line[] = [];
    for (const [name, neighbour] of Object.entries(neighbours)) {
      const seconds = await timeBeside(scale, other, neighbour);
      const ratio = median(seconds) / median(idle);
      lines.push({
        work: `A new granule beside ${name} (${describeArchive(other.plan)})`,
        figure: describe(seconds),
        peer: `idle: ${describe(idle)}`,
        ratio: times(ratio),
        target: `at most ${MOST_RATIO} x`,
        holds: ratio <= MOST_RATIO,
      });
    }
    return lines;
  } finally {
    healthy.stop();
    silent.stop();
  }
}
