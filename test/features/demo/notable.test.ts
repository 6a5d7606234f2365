import { join } from "node:path";
import { fromFile } from "geotiff";
import { expect, test } from "vitest";
import { containsPoint } from "../../../src/core/geo/shape.ts";
import { addDays } from "../../../src/core/week.ts";
import { planSimulation } from "../../../src/features/demo/simulation/plan.ts";
import { TASKS } from "../../../src/features/demo/tasks/index.ts";
import { scratchLeafwatch } from "../../support/leafwatch.ts";

test("the demo's default list names each of its events by its cause, and little else", async () => {
  const simulation = planSimulation({ seed: 1, lastDay: "2026-10-21" });
  const leafwatch = await scratchLeafwatch();
  const days = [...simulation.days, ...simulation.laterDays.slice(0, 8)];
  await Promise.all(
    days.map((day) => leafwatch.context.pool.run(TASKS.simulate, { simulation, day, folder: leafwatch.scenes })),
  );
  await leafwatch.add("demo", simulation.boundary, {}, { objects: false });
  await leafwatch.catchUp();
  const notable = await leafwatch.alerts("demo", { notable: true, statuses: ["provisional", "confirmed", "ended"] });

  const causes = simulation.events.map(({ kind, day, point }) => {
    const own = notable.filter(
      (alert) =>
        alert.direction === "loss" &&
        alert.confirmedOn &&
        alert.startedOn >= addDays(day, -16) &&
        (kind === "drought"
          ? alert.kind === "region"
          : alert.kind === "patch" && containsPoint(alert.shape ?? [], point)),
    );
    return [kind, own.map(({ cause }) => cause).join()];
  });
  expect(Object.fromEntries(causes)).toEqual({
    "clear-cut": "clearing",
    "greening-clearing": "clearing",
    "drought-clearing": "clearing",
    "stepped-clearing": "clearing",
    "fresh-clearing": "clearing",
    burn: "burn",
    dieback: "damage",
    drought: "weather",
  });
  expect(notable.length).toBeLessThanOrEqual(15);

  const hectaresMapped = async (...flags: string[]) => {
    const path = join(leafwatch.folder, `losses${flags.length}.tif`);
    await leafwatch.command.run("export", "demo", "--layer", "change", "--out", path, ...flags);
    const [dates] = await (await (await fromFile(path)).getImage()).readRasters();
    return 0.09 * dates.filter((date) => date > 0).length;
  };
  const listed = notable
    .filter(({ kind, direction, confirmedOn }) => kind === "patch" && direction === "loss" && confirmedOn)
    .reduce((total, { areaHa }) => total + areaHa, 0);
  // A stand that is lost twice is mapped once.
  expect((await hectaresMapped("--notable")) / listed).toBeCloseTo(1, 1);
  expect(await hectaresMapped()).toBeGreaterThan(10 * listed);
}, 300_000);
