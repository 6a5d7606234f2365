import { rmSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { mapPosition } from "../../../src/core/geo/pixel-space.ts";
import { transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { addDays } from "../../../src/core/week.ts";
import { simulatedGrid } from "../../../src/features/demo/simulation/region.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { everyDays } from "../../support/remote-archive.ts";
import { writeFlatScene } from "../../support/scenes.ts";
import { landsatName } from "../../support/stac.ts";
import { GREEN, PALE } from "../ingest/remote.ts";
import { recordsOf, spoil } from "../upkeep/damage.ts";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;

/** Two tiles, of 256 and 44 columns. */
const grid = simulatedGrid(300, 2);
const HISTORY = everyDays("2018-01-01", 14, 70);
let lastDay = HISTORY[HISTORY.length - 1];

function arrive(values: typeof GREEN, step = 7) {
  lastDay = addDays(lastDay, step);
  return writeFlatScene(leafwatch.scenes, { name: landsatName(lastDay), grid, ...values });
}

async function lastRow() {
  await leafwatch.catchUp();
  return (await leafwatch.weekly("farm")).at(-1);
}

const spells = () => leafwatch.alerts("farm", { kinds: ["region"] });

/** Until the returned function is called, a task that passes the test fails, and is at once as good as stuck. */
function failTasks(isFailing: (name: string, input) => boolean) {
  const { pool } = leafwatch.context;
  const { run } = pool;
  const spy = vi.spyOn(pool, "run").mockImplementation(async (task, input, options) => {
    if (isFailing(task.name, input)) {
      const hurry = "update jobs set not_before = now() where attempts between 1 and 3";
      setTimeout(() => leafwatch.database.rows(hurry), 100);
      throw new Error("A fault that lasts.");
    }
    return run(task, input, options);
  });
  return () => spy.mockRestore();
}

beforeAll(async () => {
  leafwatch = await openLeafwatch();
  for (const day of HISTORY) {
    await writeFlatScene(leafwatch.scenes, { name: landsatName(day), grid, ...GREEN });
  }
  const corners = [
    [0, 0],
    [0, 2],
    [300, 2],
    [300, 0],
    [0, 0],
  ];
  const ring = corners.map((corner) => transformer(grid.crs, WGS84)(mapPosition(grid, corner)));
  await leafwatch.add("farm", { shape: [[ring]], zones: [] }, {}, { objects: false });
  expect(await lastRow()).toMatchObject({ flag: "normal", lacks: null });
});

afterAll(() => leafwatch.close());

test("damaged checkpoints are rebuilt unasked, and the clear week is whole", async () => {
  const { pixels } = await lastRow();
  for (const { slice } of await recordsOf(leafwatch.database, "checkpoint")) {
    spoil(readSettings(leafwatch.env).store, slice);
  }
  await arrive(GREEN);
  expect(await lastRow()).toMatchObject({ pixels, ndvi_mean: 0.7778, flag: "normal", lacks: null });
  await leafwatch.command.run("verify");
});

test("while a tile is stuck, a new week says that it lacks granules, and raises no flag or alert until it is whole", async () => {
  const before = await leafwatch.weekly("farm");
  const { pixels } = before[before.length - 1];
  const mend = failTasks((name, input) => name === "replay" && input.tiles.some(({ tile }) => tile === 1));
  await arrive(PALE);
  await arrive(PALE);
  const partial = await lastRow();
  expect(partial).toMatchObject({ ndvi_mean: 0.5, flag: "too-little-data", z_score: null, lacks: "granules" });
  expect(partial.pixels / pixels).toBeCloseTo(256 / 300, 1);
  expect((await leafwatch.weekly("farm")).slice(0, -2)).toEqual(before);
  expect(await spells()).toEqual([]);
  const view = await leafwatch.database.rows("select lacks from leafwatch.weekly order by start desc limit 3");
  expect(view.map(({ lacks }) => lacks)).toEqual(["granules", "granules", null]);

  mend();
  expect(await lastRow()).toMatchObject({ pixels, flag: "low", lacks: null });
  expect(await spells()).toHaveLength(1);
});

test("a week that is flagged keeps its flag and its alert while a further granule of it is unread", async () => {
  const alerts = await spells();
  await arrive(PALE, 1);
  await arrive(PALE, 1);
  const mend = failTasks(
    (name, input) => name === "observe" && input.parts.some(({ granule }) => granule.day === lastDay),
  );
  expect(await lastRow()).toMatchObject({ granules: 2, flag: "low", lacks: "granules" });
  expect(await spells()).toMatchObject([{ id: alerts[0].id, status: alerts[0].status }]);
  mend();
  expect(await lastRow()).toMatchObject({ granules: 3, flag: "low", lacks: null });
});

test("a week is judged without a granule that has failed for good, and says that it lacks it until its files go", async () => {
  await arrive(PALE);
  const paths = await arrive(PALE, 1);
  const mend = failTasks(
    (name, input) => name === "observe" && input.parts.some(({ granule }) => granule.day === lastDay),
  );
  expect(await lastRow()).toMatchObject({ granules: 1, flag: "too-little-data", lacks: "granules" });
  mend();
  writeFileSync(paths[0], "spoilt");
  expect(await lastRow()).toMatchObject({ granules: 1, flag: "low", lacks: "granules" });
  paths.forEach((path) => void rmSync(path));
  expect(await lastRow()).toMatchObject({ granules: 1, flag: "low", lacks: null });
});
