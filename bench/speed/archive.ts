/** Simulated Landsat archives of any area and length: copies of one valley side by side, and two years that recur. */
import { writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Position } from "../../src/core/geo/geometry.ts";
import type { Grid } from "../../src/core/geo/grid.ts";
import { addDays, type Day } from "../../src/core/week.ts";
import { planSimulation, type Simulation } from "../../src/features/demo/simulation/plan.ts";
import { locator, simulatedGrid, zonesAsGeoJson } from "../../src/features/demo/simulation/region.ts";
import { sceneAt, sceneName, truthAt, writeLandsatFiles } from "../../src/features/demo/simulation/scene.ts";
import type { EventKind } from "../../src/features/demo/simulation/timeline.ts";
import { type Known, knownOf } from "./answers.ts";
import { cachedInput, deliver } from "./input.ts";

type AcrossAndDown = [number, number];

export interface ArchivePlan {
  /** In pixels. */
  valley: AcrossAndDown;
  copies: AcrossAndDown;
  zones: AcrossAndDown;
  years: number;
  revisitDays: number;
}

export interface Archive {
  plan: ArchivePlan;
  simulation: Simulation;
  boundary: string;
  scenes: string;
  known: Known[];
}

/** This year has the simulator's events, and the one before it has none. */
const LAST_YEAR = 2024;
const YEARS_BETWEEN_EVENTS = 5;

export const LAST_DAY: Day = `${LAST_YEAR}-12-31`;

export function gridOf({ valley, copies }: ArchivePlan): Grid {
  return simulatedGrid(valley[0] * copies[0], valley[1] * copies[1]);
}

function repeatBand(band: Uint16Array, [width, height]: AcrossAndDown, grid: Grid): Uint16Array {
  const repeated = new Uint16Array(grid.width * grid.height);
  for (let at = 0; at < repeated.length; at += width) {
    const start = (Math.floor(at / grid.width) % height) * width;
    repeated.set(band.subarray(start, start + width), at);
  }
  return repeated;
}

function zonesOf(plan: ArchivePlan): string {
  const grid = gridOf(plan);
  const locate = locator(grid);
  const [across, down] = plan.zones;
  const corner = (x: number, y: number): Position => locate((x * grid.width) / across, (y * grid.height) / down);
  const zones = Array.from({ length: across * down }, (_, index) => {
    const [x, y] = [index % across, Math.floor(index / across)];
    const ring = [corner(x, y), corner(x, y + 1), corner(x + 1, y + 1), corner(x + 1, y), corner(x, y)];
    return { name: `zone-${index + 1}`, shape: [[ring]] };
  });
  return zonesAsGeoJson({ shape: [], zones });
}

/** Lets the scene that was simulated for `source` arrive as that of `day`. */
export async function addScene(archive: Archive, day: Day, source: Day = day): Promise<void> {
  const { plan, simulation } = archive;
  const scene = await cachedInput(`landsat-${plan.valley.join("x")}-${plan.copies.join("x")}-${source}`, async (to) => {
    const grid = gridOf(plan);
    const bands = sceneAt(simulation, source);
    const [red, nir, swir1, swir2, qa] = [bands.red, bands.nir, bands.swir1, bands.swir2, bands.qa].map((band) =>
      repeatBand(band, plan.valley, grid),
    );
    const paths = await writeLandsatFiles(to, "", grid, { red, nir, swir1, swir2, qa });
    const { ndvi, clear } = truthAt(simulation, source);
    const { pixels, sum } = knownOf(ndvi.filter((_, at) => clear[at]));
    const copies = plan.copies[0] * plan.copies[1];
    const files = Object.fromEntries(paths.map((path) => [basename(path), path]));
    return { files, pixels: pixels * copies, sum: sum * copies };
  });
  await deliver(scene.files, archive.scenes, sceneName(day));
  archive.known.push({ day, pixels: scene.pixels, sum: scene.sum });
}

/** Puts the boundary, and hard links to the scenes, in a folder. */
export async function writeArchive(plan: ArchivePlan, folder: string): Promise<Archive> {
  const [width, height] = plan.valley;
  const archive: Archive = {
    plan,
    simulation: planSimulation({ seed: 1, lastDay: LAST_DAY, width, height }),
    boundary: join(folder, "zones.geojson"),
    scenes: join(folder, "scenes"),
    known: [],
  };
  await writeFile(archive.boundary, zonesOf(plan));
  for (let ago = plan.years - 1; ago >= 0; ago--) {
    const sourceYear = ago % YEARS_BETWEEN_EVENTS === 0 ? LAST_YEAR : LAST_YEAR - 1;
    for (let ordinal = 1; ordinal < 365; ordinal += plan.revisitDays) {
      const [day, source] = [LAST_YEAR - ago, sourceYear].map((year) => addDays(`${year}-01-01`, ordinal));
      await addScene(archive, day, source);
    }
  }
  return archive;
}

/** A point inside an event of the first valley. */
export function placeOf({ simulation }: Archive, kind: EventKind): Position {
  return simulation.events.filter((event) => event.kind === kind)[0].point;
}

/** The arguments of the command that adds the archive as a region. */
export function adding({ boundary, scenes }: Archive, name: string): string[] {
  return ["add", name, "--boundary", boundary, "--zone-field", "name", "--source", scenes, "--no-objects"];
}

export function describeArchive(plan: ArchivePlan): string {
  const { width, height } = gridOf(plan);
  return `${width} x ${height} px, ${plan.years} years, ${plan.zones[0] * plan.zones[1]} zones`;
}
