import { mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../../core/errors.ts";
import { addDays, type Day, today } from "../../../core/week.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { listSources } from "../../ingest/sql/sources.ts";
import { findRegion, type Region } from "../../regions/sql/regions.ts";
import { addRegion } from "../../setup/operations/add.ts";
import { removeRegion } from "../../setup/operations/regions.ts";
import { planSimulation, REVISIT_DAYS, type Simulation } from "../simulation/plan.ts";
import { TASKS } from "../tasks/index.ts";

export const DEMO_REGION = "demo";

export interface Demo {
  simulation: Simulation;
  /** The folder that the region watches. */
  scenes: string;
  /** The scenes still to come, the last of them dated today. */
  laterDays: Day[];
}

const SEED = 1;

/** Enough to see a clearing appear, be confirmed and settle. */
const LATER_SCENES = 8;

export function planDemo(dataFolder: string): Demo {
  const simulation = planSimulation({ seed: SEED, lastDay: addDays(today(), -LATER_SCENES * REVISIT_DAYS) });
  return {
    simulation,
    scenes: join(dataFolder, "simulated-scenes"),
    laterDays: simulation.laterDays.slice(0, LATER_SCENES),
  };
}

/** An earlier demo makes way. A region of the user's own that has the same name never does. */
async function clearEarlierDemo({ database, store }: Context, demo: Demo): Promise<void> {
  const earlier = await findRegion(database, DEMO_REGION);
  if (earlier) {
    if ((await listSources(database, earlier.id)).some((source) => source.location !== demo.scenes)) {
      throw new InputError(
        `This data folder has a region of yours named "${DEMO_REGION}": run the demo without --data.`,
      );
    }
    await removeRegion(database, store, earlier);
  }
  await rm(demo.scenes, { recursive: true, force: true });
  await mkdir(demo.scenes, { recursive: true });
}

/** Writes the simulated archive as real GeoTIFFs, and adds its region as a user would. */
export async function setUpDemo(context: Context, demo: Demo, onScene: (written: number) => void): Promise<Region> {
  const { simulation, scenes } = demo;
  await clearEarlierDemo(context, demo);
  let written = 0;
  await Promise.all(
    simulation.days.map(async (day) => {
      await context.pool.run(TASKS.simulate, { simulation, day, folder: scenes });
      onScene(++written);
    }),
  );
  const { region } = await addRegion(context.database, {
    name: DEMO_REGION,
    boundary: simulation.boundary,
    boundaryName: "the demo's boundary",
    zoneField: "name",
    settings: { simulated: true },
    // With its last day given, the source is not called stale while its scenes catch up with today.
    source: {
      location: scenes,
      product: null,
      definition: null,
      fromDay: null,
      toDay: demo.laterDays.at(-1) ?? null,
      schedule: "* * * * *",
    },
    check: true,
  });
  return region;
}

/** Lets one more scene arrive. It is written out of the poller's sight, so that no poll sees it in part. */
export async function feedDemo(context: Context, { simulation, scenes }: Demo, day: Day): Promise<void> {
  const hidden = join(scenes, `.${day}`);
  await mkdir(hidden);
  await context.pool.run(TASKS.simulate, { simulation, day, folder: hidden });
  await rename(hidden, join(scenes, day));
}
