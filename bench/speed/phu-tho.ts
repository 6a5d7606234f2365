/** The real districts of Phu Tho under daily simulated MCD43A4 granules on the true grid, from `add` to alerts. */
import { equal } from "node:assert/strict";
import { join } from "node:path";
import { coverShape } from "../../src/core/geo/cover.ts";
import type { Grid, Window } from "../../src/core/geo/grid.ts";
import type { RowRun } from "../../src/core/geo/rasterize.ts";
import { addDays, type Day, dayOfYear } from "../../src/core/week.ts";
import { planSimulation } from "../../src/features/demo/simulation/plan.ts";
import { sceneAt } from "../../src/features/demo/simulation/scene.ts";
import { GAIN, OFFSET, QA } from "../../src/features/demo/simulation/sensor.ts";
import type { RegionStatus } from "../../src/features/status/operations/status.ts";
import { readBoundary } from "../../src/io/boundary/read.ts";
import { writeGeoTiff } from "../../src/io/imagery/write/geotiff.ts";
import { modisTile } from "../../test/core/geo/lattices.ts";
import { checkWeeks, type Known, knownOf } from "./answers.ts";
import { REGION } from "./backfill.ts";
import { cachedInput, deliver } from "./input.ts";
import { newInstance } from "./instance.ts";
import { inSeconds, type Line, needShared } from "./line.ts";
import type { Scale } from "./scale.ts";

const MOST_SECONDS = 60;
const LAST_YEAR = 2015;
const FILL = { reflectance: 32_767, quality: 255 };
const H27V06: Grid = modisTile(27, 6);

/** Each day's product is fitted to 16 days of looks, so it changes slowly. This many days share their files. */
const DAYS_ALIKE = 6;

/** The simulated land repeats at this many pixels. */
const SIDE = 512;

const simulation = planSimulation({ seed: 1, lastDay: `${LAST_YEAR}-12-31`, width: SIDE, height: SIDE });

const placeInLand = (column: number, row: number): number => (row % SIDE) * SIDE + (column % SIDE);

/** Only the blocks that hold part of the province are filled, since no others are read. */
function blockOf(values: Int16Array | Uint8Array, inside: RowRun[], window: Window): typeof values | undefined {
  const { column, row, width, height } = window;
  const meets = ([line, start, length]: RowRun): boolean =>
    line >= row && line < row + height && start + length > column && start < column + width;
  if (!inside.some(meets)) {
    return undefined;
  }
  const block = values.slice(0, width * height);
  for (let line = 0; line < height; line++) {
    const start = placeInLand(column, row + line);
    block.set(values.subarray(start, start + width), line * width);
  }
  return block;
}

async function writeGranule(
  folder: string,
  day: Day,
  inside: RowRun[],
): Promise<Omit<Known, "day"> & { files: Record<string, string> }> {
  const scene = sceneAt(simulation, day);
  const [red, nir] = [scene.red, scene.nir].map((numbers) =>
    new Int16Array(numbers).map((number, at) =>
      scene.qa[at] === QA.clear ? Math.max(1, (number * GAIN + OFFSET) * 10_000) : FILL.reflectance,
    ),
  );
  const quality = new Uint8Array(red.map((value) => (value === FILL.reflectance ? FILL.quality : 0)));
  const files: Record<string, string> = {};
  for (const [layer, values] of Object.entries({ B01: red, B02: nir, B01qa: quality, B02qa: quality })) {
    const path = join(folder, `${layer}.TIF`);
    const kind = values === quality ? { type: "uint8" as const, noData: FILL.quality } : { noData: FILL.reflectance };
    await writeGeoTiff(path, { grid: H27V06, type: "int16", level: 1, ...kind }, (at) => blockOf(values, inside, at));
    files[`_${layer}.TIF`] = path;
  }
  const places = inside.flatMap(([row, start, length]) =>
    Array.from({ length }, (_, step) => placeInLand(start + step, row)),
  );
  const clear = places.filter((at) => quality[at] === 0);
  return { files, ...knownOf(Float64Array.from(clear, (at) => (nir[at] - red[at]) / (nir[at] + red[at]))) };
}

export async function phuTho({ modisYears }: Scale): Promise<Line[]> {
  const districts = needShared("data/boundaries/phu-tho-districts.geojson");
  const inside = coverShape(H27V06, (await readBoundary(districts)).boundary.shape);
  const instance = await newInstance();
  const scenes = join(instance.folder, "scenes");
  const known: Known[] = [];
  for (let year = LAST_YEAR - modisYears + 1; year <= LAST_YEAR; year++) {
    for (let ordinal = 1; ordinal <= 365; ordinal++) {
      const day = dayOfYear(year, ordinal) as Day;
      const source = addDays(day, -(ordinal % DAYS_ALIKE));
      const { files, ...facts } = await cachedInput(`modis-${source}`, (to) => writeGranule(to, source, inside));
      await deliver(files, scenes, `MCD43A4.A${year}${String(ordinal).padStart(3, "0")}.h27v06.061.2021200000000`);
      known.push({ day, ...facts });
    }
  }

  const options = ["--boundary", districts, "--zone-field", "name", "--source", scenes, "--no-objects"];
  const add = await instance.run("add", REGION, ...options);
  const seconds = add.seconds + (await instance.run("run", "--once")).seconds;
  await checkWeeks(instance, REGION, known);
  const { zones, layers } = await instance.json<RegionStatus>("status", REGION, "--format", "json");
  equal(layers[0].watching, true, "The detector judged no week.");
  return [
    {
      work: `Phu Tho, ${zones} districts, ${known.length} daily simulated MCD43A4 granules`,
      figure: inSeconds(seconds),
      target: `under ${MOST_SECONDS} s`,
      holds: seconds < MOST_SECONDS,
    },
  ];
}
